using Headroom.Engine.Usage;

namespace Headroom.Server.Usage;

internal static class UsageRoutes
{
    public static void MapUsage(this Api api)
    {
        api.Group("Usage");
        api.Post("/v1/scopes/{scope}/usage", "Check and record usage", (Call call, UsageRequest request) => UsageOperations.Record(call.Scope, request, call.DryRun))
            .Also(201).Query(QueryParameter.DryRun).Batchable();
        api.Post("/v1/scopes/{scope}/claims/{id}/settle", "Record what a hold really used, and release it", (Call call, SettleRequest request) =>
            UsageOperations.Settle(call.Scope, call["id"], request)).Batchable();
    }
}
