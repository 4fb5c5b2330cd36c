namespace Headroom.Tests.Billing;

public class TierTotalTests
{
    private const string Given = """
        - {kind: Resource, name: mails, type: metered, dimensions: [kind]}
        - {kind: Scope, name: lab}
        - {kind: Tariff, name: list, resource: mails, included: 10, price: 1}
        - {kind: Tariff, name: bulk, scope: lab, resource: mails, price: 0.5, selector: {matchLabels: {kind: bulk}}}
        """;

    private const string WithoutBulk = ", selector: {matchExpressions: [{key: kind, operator: NotIn, values: [bulk]}]}";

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

    [Fact]
    public async Task Credit_lasts_though_a_hold_at_an_own_price_uses_up_what_the_list_includes()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/account", "{enforce: true}").Is(200);
        await server.Put("lab/credits/bought", "{amount: 7}").Is(201);
        await server.Put("lab/claims/plain", "{resources: {mails: 5}, ttlSeconds: 600}").Is(201);

        await server.Put("lab/claims/bulk", "{resources: {mails: 9}, labels: {kind: bulk}, ttlSeconds: 600}").Is(402);
        await server.Post("lab/usage", "{id: a, resources: {mails: 9}, labels: {kind: bulk}}").Is(402);
        await server.Put("lab/claims/bulk", "{resources: {mails: 8}, labels: {kind: bulk}, ttlSeconds: 600}").Is(201);

        await server.Get("lab/balance").Has("{held: 7}");
        await server.Post("lab/claims/bulk/settle", "{resources: {mails: 8}}").Has("{cost: 4}");
        await server.Post("lab/claims/plain/settle", "{resources: {mails: 5}}").Has("{cost: 3}");
    }

    [Fact]
    public async Task A_budget_holds_though_usage_at_an_own_price_makes_a_hold_dearer()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/resources/spend", "{type: metered, counts: [{resource: mails, weight: price}]}").Is(201);
        await server.Put("lab/grants/budget", "{limits: [{resource: spend, value: 7}]}").Is(201);
        await server.Put("lab/claims/plain", "{resources: {mails: 5}, ttlSeconds: 600}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 4}, labels: {kind: bulk}}").Is(201);

        await server.Post("lab/usage", "{id: b, resources: {mails: 5}, labels: {kind: bulk}}").Is(429, "{violations: [{used: 2, requested: 6.5}]}");
        await server.Post("lab/usage", "{id: b, resources: {mails: 4}, labels: {kind: bulk}}").Is(201);

        await server.Quota("lab", "spend").Has("{used: 7, held: 3}");
    }

    [Theory]
    [InlineData("included: 10, price: 1", 5)]
    [InlineData("tiers: [{upTo: 2, price: 3}, {upTo: 50, price: 1}, {price: 2, flat: 7}]", 19)]
    [InlineData("price: 2, unit: 50, package: true", 6)]
    public async Task A_hold_reserves_the_dearest_units_that_holds_at_an_own_price_can_leave_it(string price, int reserved)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/tariffs/list", $"{{resource: mails, {price}}}").Is(200);
        await server.Put("lab/claims/bulk", "{resources: {mails: 100}, labels: {kind: bulk}, ttlSeconds: 600}").Is(201);
        await server.Get("lab/balance").Has("{held: 50}");

        await server.Put("lab/claims/plain", "{resources: {mails: 5}, ttlSeconds: 600}").Is(201);

        await server.Get("lab/balance").Has($"{{held: {50 + reserved}}}");
    }

    [Theory]
    [InlineData("", true, -7)]
    [InlineData("", false, -4)]
    [InlineData(WithoutBulk, true, -4)]
    [InlineData(WithoutBulk, false, -4)]
    public async Task Usage_at_an_own_price_uses_up_what_the_list_includes_unless_its_selector_leaves_that_out(string selector, bool isFirst, int balance)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/tariffs/list", $"{{resource: mails, included: 10, price: 1{selector}}}").Is(200);
        var (bulk, plain) = ("{id: a, resources: {mails: 8}, labels: {kind: bulk}}", "{id: b, resources: {mails: 5}}");

        await server.Post("lab/usage", isFirst ? bulk : plain).Is(201);
        await server.Post("lab/usage", isFirst ? plain : bulk).Is(201);

        await server.Get("lab/balance").Has($"{{balance: {balance}}}");
    }
}
