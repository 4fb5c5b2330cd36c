namespace Headroom.Tests.Scopes;

public class MoveTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation, defaults: {organization: 10}}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: "lab:vision:night"}
        - {kind: Scope, name: "lab:speech"}
        - {kind: Scope, name: studio}
        """;

    [SkippableTheory, BothStores]
    public async Task A_project_takes_its_claims_holds_and_tokens_along_and_leaves_its_past_usage(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var token = await server.Token("viewer", "lab:vision:night");
        await server.Put("lab:vision/claims/a", "{resources: {vms: 3}}").Is(201);
        await server.Put("lab:vision:night/claims/b", "{resources: {vms: 4}, ttlSeconds: 60}").Is(201);
        await server.Post("lab:vision/usage", "{id: m1, resources: {mails: 30}}").Is(201);

        await server.Post("lab:vision/move", "{parent: studio}").Has("{name: 'studio:vision'}");

        await server.Get("lab/quotas").Has("{items: [{resource: mails, used: 30}, {resource: projects, used: 1}, {resource: vms, used: 0}]}");
        await server.Get("studio/quotas").Has("{items: [{used: 0}, {used: 1}, {used: 7, held: 4}]}");
        await server.Get("lab:vision").Is(404);
        await server.Get("studio:vision:night/claims/b", token).Is(200);
        await server.Post("studio:vision/usage", "{id: m1, resources: {mails: 30}}").Has("{duplicate: true}");
        await server.Clock("2026-01-01T00:01:00Z");
        await server.Quota("studio", "vms").Has("{used: 3}");
    }

    [Fact]
    public async Task A_move_is_refused_like_a_claim_only_where_something_would_grow()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab:vision:night/claims/a", "{resources: {vms: 10}}").Is(201);
        await server.Put("studio/claims/a", "{resources: {vms: 1}}").Is(201);

        await server.Post("lab:vision/move", "{parent: studio}").Is(403, "{code: quota_exceeded, violations: [{scope: studio, used: 1, requested: 10}]}");
        await server.Post("lab:vision/move", "{parent: 'lab:speech'}").Is(200);

        await server.Quota("lab:speech", "vms").Has("{used: 10}");
        await server.Quota("lab", "vms").Has("{used: 10}");
    }

    [Fact]
    public async Task A_move_keeps_the_tree_a_tree()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("studio:vision").Is(201);

        await server.Post("lab/move", "{parent: studio}").Is(400);
        await server.Post("lab:vision/move", "{parent: 'lab:vision:night'}").Is(400);
        await server.Post("lab:vision/move", "{parent: nowhere}").Is(404);
        await server.Post("lab:vision/move", "{parent: studio}").Is(409);
    }
}
