namespace Headroom.Tests.Access;

public class AppTests
{
    private const string Given = """
        - {kind: Resource, name: seats, type: allocation}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Plan, name: basic}
        - {kind: Plan, name: pro, trialDays: 14}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: bound, namespaces: [bound]}
        - {kind: Scope, name: spare}
        - {kind: Grant, scope: "acme:web", name: fixed, limits: []}
        - {kind: Policy, scope: acme, name: fixed, watch: cost, period: month, threshold: 9, actions: [notify]}
        """;

    [SkippableTheory, BothStores]
    public async Task Signing_up_makes_the_whole_organization_once_however_many_ask_at_once(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var app = await server.Token("app");
        const string Whole = "{name: new, displayName: New Ltd, email: jo+dev@example.com, timeZone: Asia/Tokyo, plan: pro, trial: true, credit: 5}";

        var answers = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => server.Post("/v1/signups", Whole, app)));
        await server.Post("/v1/signups", "{name: new, displayName: Other, plan: basic, credit: 70}", app)
            .Has("{name: new, displayName: New Ltd, subscription: {plan: pro, status: trialing, trialEndsAt: '2026-01-15T00:00:00Z'}}");

        Assert.Equal([200, 200, 200, 200, 200, 200, 200, 201], answers.Select(answer => answer.Status).Order());
        await server.Get("new").Has("{timeZone: Asia/Tokyo}");
        await server.Get("new/account").Has("{email: jo+dev@example.com}");
        await server.Get("new/balance").Has("{balance: 5}");
    }

    [Theory]
    [InlineData("name: new, plan: nonesuch", "plan")]
    [InlineData("name: new, plan: basic, trial: true", "trial")]
    [InlineData("name: new, trial: true", "trial")]
    [InlineData("name: new, plan: pro, email: nobody", "email")]
    [InlineData("name: new, timeZone: Mars/Olympus", "timeZone")]
    [InlineData("name: new, credit: -1", "credit")]
    [InlineData("name: 'acme:web'", "name")]
    [InlineData("name: 'a b'", "name")]
    [InlineData("plan: pro", "name")]
    public async Task A_sign_up_with_any_fault_makes_nothing(string fields, string field)
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Post("/v1/signups", $"{{{fields}}}").Is(400, $"{{field: {field}}}");

        await server.Get("new").Is(404);
    }

    [Fact]
    public async Task An_app_runs_its_customers_and_cannot_change_the_rules()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var app = await server.Token("app");

        await server.Put("new", "{timeZone: Europe/Oslo}", app).Is(201);
        await server.Put("new/account", "{enforce: true}", app).Has("{enforce: true}");
        await server.Delete("new", app).Is(204);
        await server.Put("acme", "{onExceed: allow}", app).Is(403);
        await server.Put("acme", "{namespaces: [x]}", app).Is(403);
        await server.Delete("bound", app).Is(403);
        await server.Apply("{kind: Grant, scope: acme, name: g, mode: cap, limits: []}", app).Is(403);
        await server.Post("acme/usage", "{id: a, resources: {calls: -1}, enforce: false}", app).Is(403);
        await server.Post("/v1/tokens", "{role: viewer}", app).Is(403);
        await server.Post("/v1/tokens", "{role: service, scope: acme}", app).Is(403);
        await server.Post("/v1/tokens", "{role: app}", app).Is(403);
        await server.Delete($"/v1/tokens/{(await server.Post("/v1/tokens", "{role: viewer}"))["id"]}", app).Is(403);
        await server.Post("/v1/tokens", "{role: app, scope: acme}").Is(400, "{field: scope}");
    }

    [Fact]
    public async Task A_service_token_that_may_not_define_claims_but_registers_nothing()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var worker = (await server.Post("/v1/tokens", "{role: service, define: false}").Is(201, "{define: false}"))["token"];

        await server.Put("acme/claims/a", "{resources: {seats: 1}}", worker).Is(201);
        await server.Put("/v1/resources/seats", "{type: allocation, onExceed: allow}", worker).Is(403);
        await server.Apply("{kind: Resource, name: more, type: metered}", worker).Is(403);
        await server.Delete("/v1/resources/calls", worker).Is(403);
        await server.Post("/v1/tokens", "{role: admin, define: false}").Is(400, "{field: define}");
    }

    [Theory]
    [InlineData("PUT", "new", "{}", "app operator")]
    [InlineData("PUT", "acme", "{displayName: Acme}", "admin app")]
    [InlineData("PUT", "acme", "{timeZone: Asia/Tokyo}", "app operator")]
    [InlineData("PUT", "acme", "{onExceed: allow}", "operator")]
    [InlineData("DELETE", "spare", null, "app operator")]
    [InlineData("DELETE", "bound", null, "operator")]
    [InlineData("PUT", "acme/grants/g", "{limits: []}", "operator")]
    [InlineData("PUT", "acme/grants/g", "{mode: cap, limits: []}", "admin")]
    [InlineData("DELETE", "acme:web/grants/fixed", null, "operator")]
    [InlineData("DELETE", "acme/policies/fixed", null, "operator")]
    [InlineData("PUT", "acme/account", "{enforce: true}", "app operator")]
    [InlineData("POST", "acme/usage", "{id: a, resources: {calls: -1}, enforce: false}", "operator")]
    [InlineData("POST", "acme/usage", "{id: a, resources: {calls: 1}}", "service app")]
    [InlineData("POST", "/v1/tokens", "{role: service}", "operator")]
    [InlineData("POST", "/v1/apply", "[{kind: Scope, name: new}]", "app operator")]
    public async Task A_403_names_only_roles_that_would_do(string method, string path, string? body, string roles)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        async Task<Answer> As(string role) => await server.Send(new(method), path, body is null ? null : TestServer.Json(body), await server.Token(role));

        var needs = (await As("viewer").Is(403))["detail"].Split("This needs")[1].Split(';')[0];

        Assert.Equal(roles.Split(' '), "service admin app operator".Split(' ').Where(needs.Contains));
        foreach (var role in roles.Split(' '))
        {
            Assert.NotEqual(403, (await As(role)).Status);
        }
    }
}
