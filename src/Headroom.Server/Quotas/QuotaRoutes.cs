using Headroom.Engine.Audit;
using Headroom.Engine.Limits;

namespace Headroom.Server.Quotas;

internal static class QuotaRoutes
{
    public static void MapQuotas(this Api api)
    {
        api.Group("Quotas");
        api.Get("/v1/scopes/{scope}/quotas", "Limits, their use and where they come from", call => QuotaOperations.List(call.Scope, call.Query("resource"), call.Paging))
            .Paged().Query(QueryParameter.Resource);
        api.Get("/v1/offerings/{name}/quotas", "An offering's capacity", call => QuotaOperations.OfOffering(call["name"], call.Query("resource"), call.Paging))
            .Paged().Query(QueryParameter.Resource);
        api.Get("/v1/scopes/{scope}/features", "List features", call => QuotaOperations.AllFeatures(call.Scope, call.Paging)).Paged();
        api.Get("/v1/scopes/{scope}/features/{*name}", "Whether a feature is on", call => QuotaOperations.Feature(call.Scope, call["name"])).Batchable();

        api.Group("Audit and alerts");
        api.Get("/v1/scopes/{scope}/audit", "A subtree's changes and refusals, newest first", call => AuditOperations.List(call.Scope, call.Paging, call.Query("outcome")))
            .Paged().Query(new QueryParameter("outcome", "`done` or `refused`."));
        api.Get("/v1/audit", "Changes to shared definitions, newest first", call => AuditOperations.OfDefinitions(call.Paging)).Paged();
        api.Get("/v1/scopes/{scope}/alerts", "A subtree's alerts, oldest first", call =>
                AuditOperations.Alerts(call.Scope, call.Paging, call.Query("type"), call.Flag("newestFirst")))
            .Paged().Query(new("type", "Only this type."), new("newestFirst", "Reverses the order.", "boolean"));
    }
}
