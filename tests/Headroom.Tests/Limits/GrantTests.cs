namespace Headroom.Tests.Limits;

public class GrantTests
{
    private const string Given = """
        - {kind: Resource, name: example.org/nodes, type: allocation, defaults: {organization: 6, project: 2}}
        - {kind: Resource, name: ips, type: allocation}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: "lab:vision:night"}
        """;

    private const string Nodes = "example.org/nodes";

    [Fact]
    public async Task The_limit_is_the_largest_base_plus_every_add_within_every_cap()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Quota("lab", Nodes).Has("{limit: 6, sources: [{kind: default, mode: base, value: 6}]}");

        foreach (var (name, mode, value, limit) in new[]
        {
            ("a", "add", 1, 7), ("b", "base", 3, 4), ("c", "base", 20, 21), ("d", "add", 4, 25), ("e", "cap", 30, 25), ("f", "cap", 22, 22),
        })
        {
            await server.Put($"lab/grants/{name}", $"{{mode: {mode}, limits: [{{resource: {Nodes}, value: {value}}}]}}").Is(201);
            await server.Quota("lab", Nodes).Has($"{{limit: {limit}}}");
        }

        await server.Quota("lab", Nodes).Has("""
            sources:
              - {kind: grant, name: c, mode: base, value: 20}
              - {kind: grant, name: a, mode: add, value: 1}
              - {kind: grant, name: d, mode: add, value: 4}
              - {kind: grant, name: e, mode: cap, value: 30}
              - {kind: grant, name: f, mode: cap, value: 22}
            """);
    }

    [Fact]
    public async Task Zero_refuses_and_minus_one_is_unlimited()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("lab/grants/ips", "{limits: [{resource: ips, value: 0}]}").Is(201);
        await server.Put("lab/claims/a", "{resources: {ips: 1m}}").Is(403);
        await server.Put("lab/grants/ips", "{limits: [{resource: ips, value: -1}]}").Has("{limits: [{value: unlimited}]}");
        await server.Put("lab/claims/a", "{resources: {ips: 5e9}}").Is(201);
        await server.Put("lab/grants/ips", "{limits: [{resource: ips, value: -2}]}").Is(400, "{field: 'limits[0].value'}");
    }

    [Fact]
    public async Task A_childs_limit_may_exceed_its_parents_which_still_binds()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Quota("lab:vision:night", Nodes).Has("{limit: 2}");
        await server.Put("lab:vision:night/grants/big", $"{{limits: [{{resource: {Nodes}, value: 50}}]}}").Is(201);
        await server.Put("lab/claims/own", $"{{resources: {{{Nodes}: 4.5}}}}").Is(201);

        await server.Quota("lab:vision:night", Nodes).Has("{limit: 50, used: 0, available: 1.5}");
        await server.Put("lab:vision:night/claims/a", $"{{resources: {{{Nodes}: 3}}}}").Is(403, "{violations: [{scope: 'lab:vision'}, {scope: lab}]}");
    }

    [Fact]
    public async Task A_temporary_grant_includes_its_start_and_excludes_its_end()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/grants/fair",
            $"{{mode: add, notBefore: '2026-03-01T02:00:00+02:00', expiresAt: 2026-03-04T00:00:00Z, limits: [{{resource: {Nodes}, value: 9}}]}}")
            .Is(201, "{notBefore: 2026-03-01T00:00:00Z}");

        foreach (var (time, limit) in new[] { ("02-28T23:59:59", 6), ("03-01T00:00:00", 15), ("03-03T23:59:59", 15), ("03-04T00:00:00", 6) })
        {
            await server.Clock($"2026-{time}Z");
            await server.Quota("lab", Nodes).Has($"{{limit: {limit}}}");
        }
    }

    [Fact]
    public async Task A_threshold_alerts_once_for_each_crossing()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/grants/ips", "{limits: [{resource: ips, value: 20}]}").Is(201);

        foreach (var ips in new[] { 15, 16, 19, 16, 15, 17 })
        {
            await server.Put("lab:vision/claims/a", $"{{resources: {{ips: {ips}}}}}");
            await (ips == 19 ? server.RestartAsync() : Task.CompletedTask);
        }

        await server.Get("lab/alerts?type=quota.threshold").Has("{items: [{scope: lab, resource: ips, used: 16}, {used: 17}]}");
        await server.Get("lab:vision/alerts").Has("{items: []}");
    }
}
