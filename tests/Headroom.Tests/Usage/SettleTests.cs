namespace Headroom.Tests.Usage;

public class SettleTests
{
    private const string Given = """
        - {kind: Resource, name: minutes, type: metered, defaults: {organization: 500}}
        - {kind: Resource, name: runners, type: allocation}
        - {kind: Scope, name: lab}
        """;

    [SkippableTheory, BothStores]
    public async Task Settling_swaps_the_estimate_for_the_real_amount_once_and_releases_the_whole_claim(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/claims/build", "{resources: {minutes: 450, runners: 2}}").Is(400);
        await server.Put("lab/claims/build", "{resources: {minutes: 450, runners: 2}, ttlSeconds: 900}").Is(201);
        await server.Post("lab/usage", "{id: other, resources: {minutes: 51}}").Is(429);

        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => server.Post("lab/claims/build/settle", "{resources: {minutes: 620}}").Is(200)));
        await server.Post("lab/claims/build/settle", "{resources: {minutes: 1}}").Has("{resources: {minutes: 620}}");

        await server.Quota("lab", "minutes").Has("{used: 620, held: 0}");
        await server.Quota("lab", "runners").Has("{used: 0}");
        await server.Get("lab/claims/build").Is(404);
    }

    [Fact]
    public async Task A_hold_that_expired_can_be_settled_for_35_days()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/a", "{resources: {minutes: 10}, ttlSeconds: 60}").Is(201);
        await server.Put("lab/claims/b", "{resources: {minutes: 10}, ttlSeconds: 59}").Is(201);

        await server.Clock("2026-02-05T00:01:00Z");

        await server.Post("lab/claims/a/settle", "{resources: {minutes: 12}}").Is(200);
        await server.Post("lab/claims/b/settle", "{resources: {minutes: 12}}").Is(404);
        await server.Quota("lab", "minutes").Has("{used: 12}");
    }

    [Fact]
    public async Task An_estimate_stays_reserved_when_its_period_turns_and_a_waiting_one_gets_in()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Clock("2026-01-31T23:00:00Z");
        await server.Post("lab/usage", "{id: spent, resources: {minutes: 400}}").Is(201);
        await server.Put("lab/claims/running", "{resources: {minutes: 100}, ttlSeconds: 7200}").Is(201);
        await server.Put("lab/claims/next", "{resources: {minutes: 250}, ttlSeconds: 7200, wait: true}").Is(202);

        await server.Clock("2026-02-01T00:30:00Z");

        await server.Quota("lab", "minutes").Has("{used: 350, held: 350}");
        await server.Get("lab/claims/next").Has("{phase: held, expiresAt: 2026-02-01T02:00:00Z}");
    }

    [Fact]
    public async Task An_estimate_that_grows_beyond_a_whole_period_is_not_told_to_retry()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/build", "{resources: {minutes: 400}, ttlSeconds: 900}").Is(201);

        await server.Put("lab/claims/build", "{resources: {minutes: 501}, ttlSeconds: 900}").Is(403, "{code: quota_exceeded}");
    }
}
