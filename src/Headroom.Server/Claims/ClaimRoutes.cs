using Headroom.Core.State;
using Headroom.Engine.Claims;
using Headroom.Server.OpenApi;

namespace Headroom.Server.Claims;

internal static class ClaimRoutes
{
    private const string Claim = "/v1/scopes/{scope}/claims/{id}";

    public static void MapClaims(this Api api)
    {
        api.Group("Claims");
        api.Put(Claim, "Claim, hold, resize or confirm", (Call call, ClaimRequest request) =>
                ClaimOperations.Put(call.Scope, call["id"], request, call.DryRun, call.IfMatch))
            .Also(201, 202).Query(QueryParameter.DryRun).Conditional().Batchable().Decides()
            .Named("putClaim", """
                Takes all the amounts or none, under an id that the caller chooses, so a repeat counts once. A new claim is a 201, and one
                that waits for room is a 202. With `ttlSeconds` it is a hold, which frees itself unless it is renewed, confirmed or
                settled. Of a changed claim only the amounts that grow are checked.
                """);
        api.Get(Claim, "Read a claim", call => ClaimOperations.Get(call.Scope, call["id"])).Batchable();
        api.Delete(Claim, "Release a claim", call =>
            ClaimOperations.Release(call.Scope, call["id"], call.IfMatch)).Conditional().Batchable().Named("releaseClaim");
        api.Get("/v1/scopes/{scope}/claims", "List claims", call =>
                ClaimOperations.List(
                    call.Scope, call.Paging, new(call.Flag("subtree"), call.Query("resource"), call.Query("owner"), call.Query("phase"))))
            .Paged()
            .Query(
                new("subtree", "Also those of the scopes below.", "boolean"),
                QueryParameter.Resource,
                new("owner", "Only this owner's."),
                new("phase", "Only those in this phase.") { Values = ListedValues.Of<Phase>() });
        api.Post("/v1/scopes/{scope}/reconcile", "Make an owner's claims equal to what exists", (Call call, ReconcileRequest request) =>
            ReconcileOperations.Reconcile(call.Scope, request)).Large().Named("reconcileClaims");
    }
}
