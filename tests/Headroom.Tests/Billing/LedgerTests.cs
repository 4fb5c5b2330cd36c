namespace Headroom.Tests.Billing;

public class LedgerTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Tariff, name: cpu, resource: cpu, price: 60, per: hour}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        - {kind: Scope, name: acme}
        """;

    [SkippableTheory, BothStores]
    public async Task Reading_the_ledger_shows_what_has_accrued_and_stores_nothing(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme/credits/first", "{amount: 100}").Is(201);
        await server.Put("acme/claims/vm", "{resources: {cpu: 1}}").Is(201);
        for (var minute = 1; minute <= 3; minute++)
        {
            await server.Clock($"2026-01-01T00:0{minute}:00Z");
            await server.Get("acme/ledger").Has($"{{items: [{{amount: 100, pending: null}}, {{amount: {-minute}, pending: true}}]}}");
        }

        await server.Put("acme/credits/second", "{amount: 5}").Is(201);
        await server.Get("acme/ledger").Has("{items: [{amount: 100}, {amount: -3, pending: null}, {amount: 5}]}");
    }

    [Fact]
    public async Task Usage_with_a_time_is_posted_apart_only_if_it_is_over_an_hour_old_or_of_another_month()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var serial = 0;
        Task Use(int calls, string time) =>
            server.Post("acme/usage", $"{{id: use-{serial++}, resources: {{calls: {calls}}}, enforce: false, time: '{time}'}}").Is(201);
        await server.Clock("2026-01-31T23:30:00Z");

        await Use(1, "2026-01-31T23:29:58Z");
        await Use(2, "2026-01-31T22:30:00Z");
        await Use(4, "2026-01-31T23:31:00Z");
        await Use(8, "2026-01-31T22:29:59Z");
        await server.Get("acme/ledger").Has("{items: [{amount: -8, time: '2026-01-31T22:29:59Z'}, {amount: -7, pending: true}]}");
        await server.Clock("2026-02-01T00:00:01Z");
        await Use(16, "2026-01-31T23:59:59Z");

        await server.Get("acme/ledger").Has("{items: [{amount: -8}, {amount: -7, pending: null}, {amount: -16, time: '2026-01-31T23:59:59Z'}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }
}
