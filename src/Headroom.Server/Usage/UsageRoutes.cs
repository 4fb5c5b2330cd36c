using Headroom.Engine.Usage;
using Headroom.Server.OpenApi;

namespace Headroom.Server.Usage;

internal static class UsageRoutes
{
    public static void MapUsage(this Api api)
    {
        api.Group("Usage");
        api.Post("/v1/scopes/{scope}/usage", "Check and record usage", (Call call, UsageRequest request) =>
                UsageOperations.Record(call.Scope, request, call.DryRun))
            .Also(201).Query(QueryParameter.DryRun).Batchable().Decides()
            .Named("recordUsage", """
                Checks the usage against limits, credit and policies, and records and charges it in the same step. New usage is a 201. An
                id that was recorded before is a 200 with `duplicate`, and counts once.
                """);
        api.Post("/v1/scopes/{scope}/claims/{id}/settle", "Record what a hold really used, and release it",
            (Call call, SettleRequest request) => UsageOperations.Settle(call.Scope, call["id"], request)).Batchable()
            .Named("settleClaim", """
                Records the real amounts in place of the estimate, even if they are above it, and releases the hold. A repeat counts once.
                """);
        api.MapEvents("/v1/events", "Record CloudEvents").Named("recordEvents");
        api.MapEvents("/api/v1/events", "Record CloudEvents, at OpenMeter's path").Named("recordOpenMeterEvents");
        api.Get("/v1/scopes/{scope}/history", "A resource's use over time", call =>
                HistoryOperations.Read(call.Scope, HistoryQueryOf(call)))
            .Query(
                new("resource", "The metered resource or allocation. Required."),
                new("step", "In the organization's time zone; `day` by default.") { Values = ListedValues.Step },
                new("from", "A time in the first step. By default 24 hours, 30 days or 12 months are given."),
                new("to", "Where to stop; by default now."),
                new("by", "Dimensions, joined by commas. Each value gets its own series."));
    }

    private static HistoryQuery HistoryQueryOf(Call call) =>
        new(call.Query("resource"), call.Query("step"), call.Time("from"), call.Time("to"), call.Query("by")?.Split(','));
}
