namespace Headroom.Tests.Limits;

public class OnExceedTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation, defaults: {organization: 4}}
        - {kind: Resource, name: ips, type: allocation, defaults: {organization: 4}, onExceed: deny}
        - {kind: Resource, name: pods, type: allocation, defaults: {organization: 40}, overage: {percent: 25, seconds: 600}}
        - {kind: Offering, name: rack, limits: [{resource: vms, value: 6}]}
        - {kind: Scope, name: lab}
        """;

    [Fact]
    public async Task The_organization_decides_else_the_resource_else_the_setting()
    {
        await using var server = await TestServer.StartAsync(given: Given, settings: new() { ["OnExceed"] = "warn" });

        var warned = await server.Put("lab/claims/a", "{resources: {vms: 5}}")
            .Is(201, "{warnings: [{scope: lab, resource: vms, limit: 4, used: 0, requested: 5}]}");
        Assert.Contains("vms", warned.Headers["Headroom-Warning"]);
        await server.Put("lab/claims/b", "{resources: {ips: 5}}").Is(403);

        await server.Put("lab", "{onExceed: allow}").Is(200);
        var allowed = await server.Put("lab/claims/b", "{resources: {ips: 5, vms: 1}}").Is(201, "{warnings: []}");
        Assert.DoesNotContain("Headroom-Warning", allowed.Headers);
        await server.Quota("lab", "vms").Has("{used: 6}");
    }

    [Fact]
    public async Task Allow_lifts_no_cap_no_offering_and_no_suspension()
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Plan, name: basic}");
        await server.Put("lab", "{onExceed: allow}").Is(200);
        await server.Put("lab/grants/ceiling", "{mode: cap, limits: [{resource: ips, value: 7}]}").Is(201);

        await server.Put("lab/claims/a", "{resources: {ips: 7}}").Is(201);
        await server.Put("lab/claims/a", "{resources: {ips: 8}}").Is(403, "{violations: [{limit: 7}]}");
        await server.Put("lab/claims/b", "{resources: {vms: 7}, offering: rack}").Is(403, "{violations: [{offering: rack}]}");
        await server.Put("lab/subscription", "{plan: basic, status: suspended}").Is(201);
        await server.Put("lab/claims/b", "{resources: {vms: 1}}").Is(403, "{code: subscription_inactive}");
    }

    [Fact]
    public async Task Overage_is_bounded_in_size_and_time_and_returns_once_use_has_been_within_the_limit()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/a", "{resources: {pods: 41}}").Is(201, "{warnings: [{limit: 40}]}");
        await server.Put("lab/claims/a", "{resources: {pods: 51}}").Is(403);
        await server.RestartAsync();

        await server.Clock("2026-01-01T00:09:59Z");
        await server.Put("lab/claims/a", "{resources: {pods: 42}}").Is(200);
        await server.Clock("2026-01-01T00:10:00Z");
        await server.Put("lab/claims/a", "{resources: {pods: 43}}").Is(403);

        await server.Put("lab/claims/a", "{resources: {pods: 40}}").Has("{warnings: []}");
        await server.Put("lab/claims/a", "{resources: {pods: 50}}").Is(200);
    }
}
