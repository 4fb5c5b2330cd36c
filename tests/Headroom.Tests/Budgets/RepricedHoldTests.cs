namespace Headroom.Tests.Budgets;

public class RepricedHoldTests
{
    private const string Given = """
        - {kind: Resource, name: mails, type: metered}
        - {kind: Resource, name: spend, type: metered, counts: [{resource: mails, weight: price}]}
        - {kind: Offering, name: relay}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: studio}
        - {kind: Scope, name: "studio:film"}
        - {kind: Tariff, name: own, scope: lab, resource: mails, price: 10}
        """;

    private const string Hold = "{resources: {mails: 5}, offering: relay, ttlSeconds: 60}";

    [Theory, InlineData(10, 50), InlineData(1, 5)]
    public async Task A_budget_that_is_newer_than_a_hold_counts_it_at_what_it_is_worth(int price, int worth)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/job", Hold).Is(201);
        await server.Put("/v1/resources/daily", "{type: metered, period: day, counts: [{resource: mails, weight: price}]}").Is(201);
        await server.Put("lab/grants/daily", $"{{limits: [{{resource: daily, value: {worth + price}}}]}}").Is(201);

        await server.Put("lab/tariffs/own", $"{{resource: mails, price: {price}}}").Is(200);

        await server.Quota("lab", "daily").Has($"{{used: {worth}, held: {worth}}}");
        await server.Post("lab/usage", "{id: a, resources: {mails: 2}}").Is(429);
        await server.Put("lab/claims/more", "{resources: {mails: 2}, ttlSeconds: 60}").Is(429);
        await server.Put("lab/claims/more", "{resources: {mails: 1}, ttlSeconds: 60}").Is(201);
        await server.Put("lab/claims/job", Hold).Is(200);
    }

    [Fact]
    public async Task A_hold_that_moves_to_where_it_is_free_takes_nothing_of_the_budget_there()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("studio/grants/budget", "{limits: [{resource: spend, value: 5}]}").Is(201);
        await server.Put("lab:vision/claims/job", Hold).Is(201);

        await server.Post("lab:vision/move", "{parent: studio}").Is(200);

        await server.Quota("studio:vision", "spend").Has("{held: 0}");
        await server.Quota("lab", "spend").Has("{held: 0}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [SkippableTheory, BothStores]
    public async Task A_hold_that_moves_must_fit_a_projects_budget_at_the_new_organizations_price(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("studio/tariffs/own", "{resource: mails, price: 20}").Is(201);
        await server.Put("studio:film/grants/budget", "{limits: [{resource: spend, value: 99}]}").Is(201);
        await server.Put("lab:vision/claims/job", Hold).Is(201);

        await server.Post("lab:vision/move", "{parent: 'studio:film'}").Is(403, "{violations: [{scope: 'studio:film', requested: 100}]}");
        await server.Post("lab:vision/move", "{parent: studio}").Is(200);

        await server.Quota("studio:vision", "spend").Has("{held: 100}");
        await server.Get("/v1/offerings/relay/quotas?resource=spend").Has("{items: [{held: 100}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
        await server.Post("studio:vision/claims/job/settle", "{resources: {mails: 5}}").Has("{cost: 100}");
        await server.Quota("studio", "spend").Has("{used: 100, held: 0}");
    }
}
