using Headroom.Engine.Limits;

namespace Headroom.Server.Quotas;

internal static class QuotaRoutes
{
    public static void MapQuotas(this Api api)
    {
        api.Group("Quotas");
        api.Get("/v1/scopes/{scope}/quotas", "Limits, their use and where they come from", call =>
                call.All("label") is { Count: > 0 } labels
                    ? QuotaOperations.Meeting(call.Scope, labels, call.Query("resource"), call.Paging)
                    : QuotaOperations.List(call.Scope, call.Query("resource"), call.Paging))
            .Paged().Query(QueryParameter.Resource)
            .Query(new QueryParameter("label", "As `user=ann`: only the limits that such a request meets.") { IsRepeatable = true });
        api.Get("/v1/offerings/{name}/quotas", "An offering's capacity", call =>
                QuotaOperations.OfOffering(call["name"], call.Query("resource"), call.Paging))
            .Paged().Query(QueryParameter.Resource);
        api.Get("/v1/scopes/{scope}/features", "List features", call => QuotaOperations.AllFeatures(call.Scope, call.Paging)).Paged();
        api.Get("/v1/scopes/{scope}/features/{*name}", "Whether a feature is on", call =>
            QuotaOperations.Feature(call.Scope, call["name"])).Batchable();
    }
}
