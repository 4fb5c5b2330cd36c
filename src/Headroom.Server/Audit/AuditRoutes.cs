using Headroom.Engine.Audit;
using Headroom.Server.OpenApi;

namespace Headroom.Server.Audit;

internal static class AuditRoutes
{
    private static readonly QueryParameter[] Filters =
    [
        new("outcome", "Only changes, or only refusals.") { Values = ListedValues.Outcome },
        new("action", "Only this action, such as `claim.put`."),
        new("subject", "Only entries about this id or name."),
        new("from", "Only entries from this time on."),
        new("to", "Only entries before this time."),
    ];

    public static void MapAudit(this Api api)
    {
        api.Group("Audit and alerts");
        api.Get("/v1/scopes/{scope}/audit", "A subtree's changes and refusals, newest first", call =>
                AuditOperations.List(call.Scope, call.Paging, QueryOf(call)))
            .Paged().Query(Filters);
        api.Get("/v1/audit", "Changes to shared definitions, newest first", call =>
            AuditOperations.OfDefinitions(call.Paging, QueryOf(call))).Paged().Query(Filters);
        api.Get("/v1/scopes/{scope}/alerts", "A subtree's alerts, oldest first", call =>
                AuditOperations.Alerts(call.Scope, call.Paging, call.Query("type"), call.Flag("newestFirst")))
            .Paged().Query(new("type", "Only this type.") { Values = ListedValues.AlertType }, QueryParameter.NewestFirst);
    }

    private static AuditQuery QueryOf(Call call) => new()
    {
        Outcome = call.Query("outcome"),
        Action = call.Query("action"),
        Subject = call.Query("subject"),
        From = call.Time("from"),
        To = call.Time("to"),
    };
}
