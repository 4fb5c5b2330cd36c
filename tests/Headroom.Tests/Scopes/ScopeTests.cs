namespace Headroom.Tests.Scopes;

public class ScopeTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    [Fact]
    public async Task A_scope_needs_its_parent_a_valid_name_and_a_depth_of_at_most_eight()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("lab:none:below").Is(404);
        await server.Put("lab:$dollar").Is(400);
        await server.Put("lab:" + new string('x', 129)).Is(400);
        await server.Put("Lab").Is(201);
        for (var depth = 2; depth <= 9; depth++)
        {
            await server.Put("Lab" + string.Concat(Enumerable.Repeat(":p", depth - 1))).Is(depth <= 8 ? 201 : 400);
        }
    }

    [SkippableTheory, BothStores]
    public async Task Projects_counts_direct_children_and_is_enforced_like_any_resource(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/grants/size", "{limits: [{resource: projects, value: 3}]}").Is(201);

        var answers = await Task.WhenAll(Enumerable.Range(0, 10).Select(i => server.Put($"lab:p{i}")));
        Assert.Equal(2, answers.Count(answer => answer.Status == 201));
        await server.Put("lab:more").Is(403, "{code: quota_exceeded, violations: [{resource: projects, limit: 3, used: 3, requested: 1}]}");

        await server.Delete("lab:vision").Is(204);
        await server.Put("lab:more").Is(201);
        await server.Put("lab:more:below").Is(201);
    }

    [Fact]
    public async Task An_operators_settings_are_kept_when_omitted_and_cleared_by_null()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab", "{displayName: Lab, timeZone: Europe/Oslo, onExceed: warn, namespaces: [lab-system]}").Is(200);

        await server.Put("lab", "{onExceed: null}").Has("{name: lab, displayName: null, timeZone: Europe/Oslo, onExceed: null, namespaces: [lab-system]}");
        await server.Put("lab", "{timeZone: Europe/Atlantis}").Is(400, "{field: timeZone}");
        await server.Put("lab:vision", "{namespaces: [lab-system]}").Is(409);
        await server.Put("lab", "{namespaces: null}").Is(200);
        await server.Put("lab:vision", "{namespaces: [lab-system]}").Is(200);
    }

    [Fact]
    public async Task A_scope_with_children_or_claims_is_not_deleted()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 1}}").Is(201);

        await server.Delete("lab").Is(409, "{code: conflict}");
        await server.Delete("lab:vision").Is(409);
        await server.Delete("lab:vision/claims/a").Is(204);
        await server.Delete("lab:vision").Is(204);
        await server.Delete("lab").Is(204);
        await server.Get("/v1/scopes").Has("{items: []}");
    }

    [SkippableTheory, BothStores]
    public async Task A_scope_that_is_made_again_inherits_nothing(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Delete("lab:vision").Is(204);
        var token = await server.Token("viewer", "lab");
        await server.Put("lab/grants/g", "{limits: [{resource: mails, value: 9}]}").Is(201);
        await server.Post("lab/usage", "{id: m1, resources: {mails: 9}}").Is(201);
        await Task.WhenAll(server.Get("lab", token).Is(200), server.Get("lab", token).Is(200));

        await server.Delete("lab").Is(204);
        await server.Put("lab").Is(201);

        await Task.WhenAll(server.Get("lab", token).Is(401), server.Get("lab", token).Is(401));
        await server.Quota("lab", "mails").Has("{limit: unlimited, used: 0}");
        await server.Get("lab/audit").Has("{items: [{action: scope.put}]}");
        await server.Get("lab/alerts").Has("{items: []}");
        await server.Post("lab/usage", "{id: m1, resources: {mails: 2}}").Is(201);
    }
}
