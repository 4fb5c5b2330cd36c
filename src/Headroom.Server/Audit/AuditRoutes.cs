using Headroom.Engine.Audit;

namespace Headroom.Server.Audit;

internal static class AuditRoutes
{
    public static void MapAudit(this Api api)
    {
        api.Group("Audit and alerts");
        api.Get("/v1/scopes/{scope}/audit", "A subtree's changes and refusals, newest first", call =>
                AuditOperations.List(call.Scope, call.Paging, call.Query("outcome")))
            .Paged().Query(new QueryParameter("outcome", "`done` or `refused`."));
        api.Get("/v1/audit", "Changes to shared definitions, newest first", call => AuditOperations.OfDefinitions(call.Paging)).Paged();
        api.Get("/v1/scopes/{scope}/alerts", "A subtree's alerts, oldest first", call =>
                AuditOperations.Alerts(call.Scope, call.Paging, call.Query("type"), call.Flag("newestFirst")))
            .Paged().Query(new("type", "Only this type."), QueryParameter.NewestFirst);
    }
}
