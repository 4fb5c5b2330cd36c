using Headroom.Engine.Access;

namespace Headroom.Server.Access;

internal static class TokenRoutes
{
    public static void MapTokens(this Api api)
    {
        api.Group("Tokens");
        api.Post("/v1/tokens", "Make a token; its secret is shown only now", (Call _, TokenRequest request) =>
            TokenOperations.Create(request)).Creates();
        api.Get("/v1/tokens", "List tokens", call => TokenOperations.List(call.Paging)).Paged();
        api.Delete("/v1/tokens/{id}", "Revoke a token", call => TokenOperations.Revoke(call["id"])).Named("revokeToken");
        api.Get("/v1/whoami", "Who the caller is, and the server's time", _ => TokenOperations.WhoAmI()).Named("getCaller");
    }
}
