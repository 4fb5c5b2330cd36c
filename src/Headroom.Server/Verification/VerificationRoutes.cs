using Headroom.Engine.Verification;

namespace Headroom.Server.Verification;

internal static class VerificationRoutes
{
    public static void MapVerification(this Api api)
    {
        api.Group("Verification");
        api.Get("/v1/verify/organizations", "Recount a page of organizations", call =>
            VerificationOperations.CheckOrganizations(call.Paging)).Paged().Named("verifyOrganizations");
        api.Get("/v1/verify/offerings", "Recount the offerings", _ => VerificationOperations.CheckOfferings()).Named("verifyOfferings");
        api.Map(HttpMethods.Post, "/v1/repair/organizations/{scope}", "Set an organization's counters to their recount", (call, _) =>
            VerificationOperations.Repair(call.Scope)).Named("repairOrganization");
        api.Map(HttpMethods.Post, "/v1/repair/offerings", "Set the offerings' counters to their recount", (_, _) =>
            VerificationOperations.RepairOfferings()).Named("repairOfferings");
    }
}
