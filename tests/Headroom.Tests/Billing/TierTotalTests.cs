namespace Headroom.Tests.Billing;

public class TierTotalTests
{
    private const string Given = """
        - {kind: Resource, name: mails, type: metered, dimensions: [kind]}
        - {kind: Scope, name: lab}
        - {kind: Tariff, name: list, resource: mails, included: 10, price: 1}
        - {kind: Tariff, name: bulk, scope: lab, resource: mails, price: 0.5, selector: {matchLabels: {kind: bulk}}}
        """;

    [SkippableTheory, BothStores]
    public async Task A_periods_first_usage_counts_toward_its_total_even_if_it_has_a_plain_price_and_a_hold_is_open(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/account", "{enforce: true}").Is(200);
        await server.Put("lab/credits/bought", "{amount: 100}").Is(201);
        await server.Clock("2026-01-31T23:59:00Z");
        await server.Put("lab/claims/job", "{resources: {mails: 1}, ttlSeconds: 600}").Is(201);
        await server.Clock("2026-02-01T00:01:00Z");

        await server.Post("lab/usage", "{id: a, resources: {mails: 8}, labels: {kind: bulk}}").Is(201, "{cost: 4}");

        await server.Post("lab/usage", "{id: b, resources: {mails: 5}}").Is(201, "{cost: 3}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }
}
