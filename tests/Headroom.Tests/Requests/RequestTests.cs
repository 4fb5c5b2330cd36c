namespace Headroom.Tests.Requests;

public class RequestTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Plan, name: free, default: true, limits: [{resource: cpu, value: 4}]}
        - {kind: Plan, name: pro, limits: [{resource: cpu, value: 16}]}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        """;

    [SkippableTheory, BothStores]
    public async Task An_approved_request_raises_the_limit_until_its_end_and_tells_both_sides(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var admin = await server.Token("admin", "acme");
        await server.Put("acme:web/claims/big", "{resources: {cpu: 9}, wait: true}").Is(202);

        var asked = server.Post("acme/requests", "{resource: cpu, value: 10, reason: launch, until: '2026-01-08T00:00:00Z'}", admin);
        var id = (await asked.Is(201, "{status: pending, current: 4}"))["id"];
        await server.Get("/v1/requests").Has($"{{items: [{{id: '{id}', scope: acme}}]}}");
        await server.Post($"acme/requests/{id}/approve", "{}", admin).Is(403);
        await server.Post($"acme/requests/{id}/approve", "{note: fine}").Has("{status: approved, decidedBy: operator}");

        await server.Post($"acme/requests/{id}/approve").Is(409);
        await server.Get("/v1/requests").Has("{items: []}");
        await server.Quota("acme", "cpu").Has("{limit: 10, used: 9}");
        await server.Get("acme/alerts?type=request.created").Has("{items: [{reason: launch}]}");
        await server.Get("acme/alerts?type=request.approved").Has("{items: [{note: fine}]}");
        await server.Delete($"acme/grants/request-{id}", admin).Is(403);
        await server.Clock("2026-01-08T00:00:00Z");
        await server.Quota("acme", "cpu").Has("{limit: 4}");
    }

    [Fact]
    public async Task A_rule_approves_only_within_its_bounds_however_often_it_is_asked()
    {
        await using var server = await TestServer.StartAsync(
            given: Given + "\n- {kind: ApprovalRule, name: small, resource: cpu, upTo: 8, plans: [free], maxDays: 30}");
        var admin = await server.Token("admin", "acme");
        Task<Answer> Ask(int value, string until) => server.Post("acme/requests", $"{{resource: cpu, value: {value}, reason: more, until: {until}}}", admin);

        await Ask(6, "null").Is(201, "{status: pending}");
        await Ask(6, "'2026-03-01T00:00:00Z'").Is(201, "{status: pending}");
        await Ask(6, "'2026-01-20T00:00:00Z'").Is(201, "{status: approved, decidedBy: 'rule:small'}");
        await Ask(8, "'2026-01-20T00:00:00Z'").Is(201, "{status: approved}");
        await Ask(8, "'2026-01-21T00:00:00Z'").Is(400, "{field: value}");
        await Ask(9, "'2026-01-20T00:00:00Z'").Is(201, "{status: pending}");

        await server.Quota("acme", "cpu").Has("{limit: 8}");
        await server.Get("/v1/approval-rules", admin).Has("{items: []}");
        await server.Put("globex/subscription", "{plan: pro}").Is(201);
        await server.Put("/v1/approval-rules/small", "{resource: cpu, upTo: 99, plans: [free]}").Is(200);
        await server.Post("globex/requests", "{resource: cpu, value: 20, reason: more}").Is(201, "{status: pending}");
    }

    [Fact]
    public async Task Declining_and_withdrawing_grant_nothing_and_a_feature_can_be_asked_for()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var (admin, other) = (await server.Token("admin", "acme"), await server.Token("admin", "globex"));
        async Task<string> Ask(string body) => (await server.Post("acme/requests", body, admin).Is(201))["id"];
        var first = await Ask("{resource: cpu, value: 99, reason: a}");
        var second = await Ask("{resource: cpu, value: 50, reason: b}");
        var third = await Ask("{resource: sso, value: true, reason: c}");

        await server.Delete($"globex/requests/{first}", other).Is(404);
        await server.Post($"acme/requests/{first}/decline", "{note: too much}").Has("{status: declined}");
        await server.Delete($"acme/requests/{second}", admin).Has("{status: withdrawn}");
        await server.Post($"acme/requests/{third}/approve").Has("{value: true}");

        await server.Quota("acme", "cpu").Has("{limit: 4}");
        await server.Get("acme:web/features/sso").Has("{enabled: true}");
        await server.Get("acme/requests?status=declined", admin).Has("{items: [{note: too much}]}");
    }

    [Fact]
    public async Task A_request_lapses_when_its_project_moves()
    {
        await using var server = await TestServer.StartAsync(
            given: Given + "\n- {kind: Grant, scope: 'acme:web', name: team, limits: [{resource: cpu, value: 1}]}");
        await server.Post("acme:web/requests", "{resource: cpu, value: 2, reason: more}").Is(201);

        await server.Post("acme:web/move", "{parent: globex}").Is(200);

        await server.Get("/v1/requests").Has("{items: []}");
        await server.Get("acme/requests").Has("{items: [{status: withdrawn}]}");
    }
}
