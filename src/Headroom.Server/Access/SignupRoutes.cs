using Headroom.Core.Scopes;
using Headroom.Engine.Access;
using Headroom.Engine.Files;
using Headroom.Engine.Plans;
using Headroom.Server.Hosting;
using Headroom.WebConsole.Sessions;

namespace Headroom.Server.Access;

internal static class SignupRoutes
{
    public static void MapSignups(this Api api)
    {
        var publicUrl = api.App.Configuration.PublicUrl()?.GetLeftPart(UriPartial.Authority);
        api.Group("Sign-up");
        api.Post("/v1/signups", "Make an organization with its plan and credit, unless it exists", (Call _, SignupRequest request) =>
            SignupOperations.SignUp(request)).Also(201).Named("signUp");
        api.Custom(HttpMethods.Post, "/v1/scopes/{scope}/sign-in-links", "Make a link that signs a person in to the console once",
                (http, call) => MakeLinkAsync(api, http, call, publicUrl ?? $"{http.Request.Scheme}://{http.Request.Host}"))
            .Takes<SignInLinkRequest>()
            .Gives<SignInLinkReply>(201)
            .Needs(Permission.Administer);
    }

    private static async Task MakeLinkAsync(Api api, HttpContext http, Call call, string origin)
    {
        var credential = await api.Credentials.OfAsync(http);
        var (request, unreadable) = await api.ReadAsync(http, credential, null, JsonBodies.Read<SignInLinkRequest>);
        var operation = SignInOperations.MakeScopeLink(call.Scope, request!, origin + SignInLinks.Prefix);
        await Responses.WriteAsync(http, await api.Engine.RunAsync(credential, call.Finish(operation, unreadable)));
    }
}
