namespace Headroom.Tests.Budgets;

public class ReserveTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [zone]}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:a"}
        - {kind: Scope, name: "lab:b"}
        - {kind: Scope, name: "lab:b:x"}
        - {kind: Scope, name: "lab:b:y"}
        - {kind: Scope, name: studio}
        - {kind: Grant, scope: lab, name: pool, limits: [{resource: cpu, value: 20}]}
        """;

    [SkippableTheory, BothStores]
    public async Task No_claim_within_a_reserve_is_refused_however_many_siblings_ask_at_once(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await Reserve(server, "lab:b:x", 8).Is(201);

        var answers = await Task.WhenAll(Enumerable.Range(0, 64)
            .Select(i => Claim(server, i % 8 == 7 ? "lab:b:x" : i % 2 == 0 ? "lab:a" : "lab:b:y", 1, $"c{i}")));

        Assert.All(answers.Where((_, i) => i % 8 == 7), answer => Assert.Equal(201, answer.Status));
        Assert.Equal(20, answers.Count(answer => answer.Status == 201));
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task Nested_reserves_count_once_and_a_refusal_says_how_much_is_reserved()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Reserve(server, "lab:b", 10).Is(201);
        await Reserve(server, "lab:b:x", 6).Is(201);
        await Claim(server, "lab:b:y", 1).Is(201);
        await Claim(server, "lab:a", 7).Is(201);

        await server.Quota("lab", "cpu").Has("{used: 8, reserved: 9, available: 3}");
        await server.Quota("lab:b", "cpu").Has("{used: 1, reserved: 6, available: 6}");
        await server.Quota("lab:b:x", "cpu").Has("{available: 12}");
        var refused = await Claim(server, "lab:b:y", 8).Is(403, "{violations: [{scope: lab, used: 8, reserved: 6, requested: 7}]}");
        Assert.Contains("uses 8, with another 6 reserved for its projects; 7 more is 1 over", refused["detail"], StringComparison.Ordinal);
        await Reserve(server, "lab:b:x", 13).Is(403, "{violations: [{scope: lab, used: 8, reserved: 9, requested: 4}]}");
        await Claim(server, "lab:b:y", 7).Is(200);
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_reserve_raises_no_limit()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Reserve(server, "lab:b", 15).Is(201);
        await server.Put("lab/grants/pool", "{limits: [{resource: cpu, value: 10}]}").Is(200);
        await server.Put("lab:a/grants/own", "{limits: [{resource: cpu, value: 0}]}").Is(201);

        await Claim(server, "lab:b", 11).Is(403);
        await Claim(server, "lab:b", 10).Is(201);
        await Reserve(server, "lab:b", 12).Is(200);
        await server.Put("lab/grants/pool", "{limits: [{resource: cpu, value: 99}]}").Is(200);
        await Reserve(server, "lab:a", 1).Is(403, "{violations: [{scope: 'lab:a', requested: 1}]}");
    }

    [Fact]
    public async Task Room_comes_back_to_waiting_siblings_when_a_reserve_ends_or_its_project_goes()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Reserve(server, "lab:b:x", 10, ", expiresAt: '2026-01-02T00:00:00Z'").Is(201);
        await Reserve(server, "lab:b:y", 10).Is(201);
        await server.Put("lab:a/claims/first", "{resources: {cpu: 10}, wait: true}").Is(202);
        await server.Put("lab:a/claims/second", "{resources: {cpu: 10}, wait: true}").Is(202);

        await server.Clock("2026-01-02T00:00:00Z");
        await server.Get("lab:a/claims").Has("{items: [{phase: granted}, {phase: pending}]}");
        await server.Delete("lab:b:y").Is(204);

        await server.Quota("lab", "cpu").Has("{used: 20, reserved: 0}");
    }

    [Fact]
    public async Task A_reserve_moves_with_its_project_and_must_fit_there()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Reserve(server, "lab:b:x", 8).Is(201);
        await Claim(server, "lab:b:x", 3).Is(201);
        await server.Put("studio/grants/pool", "{limits: [{resource: cpu, value: 7}]}").Is(201);
        await Reserve(server, "lab:a", 12).Is(201);

        await server.Post("lab:b/move", "{parent: studio}").Is(403);
        await server.Post("lab:b/move", "{parent: 'lab:a'}").Is(200);

        await server.Quota("lab", "cpu").Has("{used: 3, reserved: 9}");
        await server.Quota("lab:a", "cpu").Has("{used: 3, reserved: 5}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task Only_an_admin_of_a_higher_scope_sets_one_and_only_as_an_amount_of_an_allocation()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        const string Body = "{mode: reserve, limits: [{resource: cpu, value: 1}]}";

        await server.Put("lab:a/grants/kept", Body, await server.Token("admin", "lab:a")).Is(403, "{code: forbidden}");
        await server.Put("lab:a/grants/kept", Body, await server.Token("admin", "lab")).Is(201);
        await server.Put("lab/grants/kept", Body).Is(400, "{field: mode}");
        await server.Put("lab:b/grants/kept", Body.Replace("cpu", "mails")).Is(400, "{field: 'limits[0].resource'}");
        await server.Put("lab:b/grants/kept", Body.Replace("1", "unlimited")).Is(400, "{field: 'limits[0].value'}");
        await server.Put("lab:b/grants/kept", Body.Replace("1", "1, per: [zone]")).Is(400, "{field: 'limits[0].per'}");
    }

    private static Task<Answer> Reserve(TestServer server, string scope, int cpu, string more = "") =>
        server.Put($"{scope}/grants/kept", $"{{mode: reserve, limits: [{{resource: cpu, value: {cpu}}}]{more}}}");

    private static Task<Answer> Claim(TestServer server, string scope, int cpu, string id = "vm") =>
        server.Put($"{scope}/claims/{id}", $"{{resources: {{cpu: {cpu}}}}}");
}
