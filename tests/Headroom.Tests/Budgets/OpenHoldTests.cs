namespace Headroom.Tests.Budgets;

/// <summary>Under tiers, what an open hold will cost depends on all that is used before it settles.</summary>
public class OpenHoldTests
{
    private const string Given = """
        - {kind: Resource, name: spend, type: metered, counts: [{resource: mails, weight: price}, {resource: texts, weight: 1}]}
        - {kind: Resource, name: mails, type: metered, dimensions: [kind]}
        - {kind: Resource, name: texts, type: metered}
        - {kind: Tariff, name: list, resource: mails, included: 20, price: 1}
        - {kind: Scope, name: lab}
        - {kind: Tariff, name: bulk, scope: lab, resource: mails, price: 0, selector: {matchLabels: {kind: bulk}}}
        - {kind: Grant, scope: lab, name: budget, limits: [{resource: spend, value: 10}]}
        """;

    [Fact]
    public async Task Usage_of_another_source_is_checked_against_what_the_holds_are_worth_now()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Hold(server, "job", 15).Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 14}}").Is(201, "{cost: 0}");

        await server.Post("lab/usage", "{id: b, resources: {texts: 2}}").Is(429, "{violations: [{resource: spend, used: 9, requested: 2}]}");
        await server.Put("lab/claims/b", "{resources: {texts: 2}, ttlSeconds: 60}").Is(429);
        await server.Post("lab/usage", "{id: b, resources: {texts: 1}}").Is(201);
    }

    [Fact]
    public async Task Usage_at_another_levels_price_is_refused_if_it_would_push_the_holds_past_the_budget()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Hold(server, "job", 15).Is(201);

        await server.Post("lab/usage", "{id: a, resources: {mails: 16}, labels: {kind: bulk}}").Is(403, "{violations: [{used: 0, requested: 11}]}");
        await server.Post("lab/usage", "{id: a, resources: {mails: 15}, labels: {kind: bulk}}").Is(201, "{cost: 0}");

        await server.Post("lab/claims/job/settle", "{resources: {mails: 15}}").Is(200, "{cost: 10}");
    }

    [Fact]
    public async Task A_hold_reserves_what_it_costs_if_those_at_another_levels_price_settle_first()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Hold(server, "bulk", 500, "bulk").Is(201);

        await Hold(server, "job", 11).Is(403);
        await Hold(server, "job", 10).Is(201);

        await server.Get("lab/balance").Has("{held: 10}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task Credit_must_cover_what_usage_at_another_levels_price_adds_to_the_holds()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/credits/bought", "{amount: 4}").Is(201);
        await server.Put("lab/account", "{enforce: true}").Is(200);
        await Hold(server, "job", 15).Is(201);

        await server.Post("lab/usage", "{id: a, resources: {mails: 10}, labels: {kind: bulk}}").Is(402);
        await server.Post("lab/usage", "{id: a, resources: {mails: 9}, labels: {kind: bulk}}").Is(201);
    }

    private static Task<Answer> Hold(TestServer server, string id, int mails, string kind = "single") =>
        server.Put($"lab/claims/{id}", $"{{resources: {{mails: {mails}}}, labels: {{kind: {kind}}}, ttlSeconds: 60}}");
}
