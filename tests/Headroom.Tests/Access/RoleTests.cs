using System.Text;
using Headroom.Engine.Stores;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Tests.Access;

public class RoleTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Plan, name: team}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: lab-2}
        """;

    // Each call, and the one role besides the operator's that may make it in lab.
    private static readonly (string Method, string Path, string? Body, string? Role)[] Writes =
    [
        ("PUT", "lab/claims/a", "{resources: {vms: 1}}", "service"),
        ("PUT", "lab/claims/a?dryRun=true", "{resources: {vms: 1}}", "service"),
        ("POST", "lab/claims/a/settle", "{resources: {}}", "service"),
        ("DELETE", "lab/claims/a", null, "service"),
        ("POST", "lab/usage", "{id: m, resources: {mails: 1}}", "service"),
        ("POST", "lab/reconcile", $"{{owner: vms, asOf: {TestServer.Start}, claims: {{}}}}", "service"),
        ("PUT", "lab:new", "{}", "admin"),
        ("PUT", "lab:vision/grants/g", "{limits: []}", "admin"),
        ("POST", "/v1/tokens", "{role: viewer, scope: lab}", "admin"),
        ("PUT", "lab/subscription", "{plan: team}", null),
        ("DELETE", "lab/subscription", null, null),
        ("POST", "lab:vision/move", "{parent: lab}", null),
        ("PUT", "/v1/resources/ips", "{type: allocation}", null),
        ("PUT", "/v1/offerings/rack", "{}", null),
        ("PUT", "/v1/plans/team", "{}", null),
        ("PUT", "/v1/addons/more", "{}", null),
        ("POST", "/v1/test-clock", $"{{now: {TestServer.Start}}}", null),
    ];

    [Theory]
    [InlineData("viewer")]
    [InlineData("service")]
    [InlineData("admin")]
    public async Task A_role_writes_what_is_listed_for_it_and_nothing_else(string role)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var token = await server.Token(role, "lab");

        foreach (var (method, path, body, allowed) in Writes)
        {
            var answer = await server.Send(new(method), path, body is null ? null : TestServer.Json(body), token);
            Assert.True(allowed == role ? answer.Status < 300 : answer.Status == 403 && answer["code"] == "forbidden", $"{method} {path}: {answer.Text}");
        }
    }

    [Fact]
    public async Task Outside_its_scope_a_token_finds_nothing()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var token = await server.Token("admin", "lab");

        foreach (var route in new[] { "", "/quotas", "/claims", "/grants", "/audit", "/alerts", "/features" })
        {
            await server.Get("lab:vision" + route, token).Is(200);
            await server.Get("lab-2" + route, token).Is(404);
            await server.Get("lab" + route, token: null).Is(401);
        }

        await server.Put("lab-2:new", token: token).Is(404);
        await server.Get("/v1/scopes", token).Has("{items: [{name: lab}, {name: 'lab:vision'}]}");
        await server.Get("/v1/scopes", await server.Token("viewer", "lab:vision")).Has("{items: [{name: 'lab:vision'}]}");
        await server.Get("lab/quotas", await server.Token("viewer", "lab:vision")).Is(404);
        Assert.DoesNotContain("lab-2", (await server.Get("/v1/export", token).Is(200)).Text);
    }

    [Fact]
    public async Task A_service_without_a_scope_also_registers_resources()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var token = await server.Token("service");

        await server.Apply("{kind: Resource, name: ips, type: allocation}", token).Is(200);
        await server.Put("lab-2/claims/a", "{resources: {ips: 1}}", token).Is(201);
        await server.Apply("{kind: Plan, name: team}", token).Is(403);
    }

    [SkippableTheory, BothStores]
    public async Task A_secret_is_shown_once_and_never_stored_and_a_revocation_binds_at_once(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var made = await server.Post("/v1/tokens", "{role: viewer, scope: lab}").Is(201);
        var (id, secret) = (made["id"], made["token"]);
        await Task.WhenAll(server.Get("lab", secret).Is(200), server.Get("lab", secret).Is(200));
        await server.Get("lab", secret[..^1] + "x").Is(401);

        Assert.DoesNotContain(secret, (await server.Get("/v1/tokens").Has($"{{items: [{{id: {id}}}]}}")).Text);
        using (var snapshot = server.Replicas[0].Services.GetRequiredService<IStore>().Snapshot())
        {
            Assert.DoesNotContain(snapshot.All(), row => Encoding.UTF8.GetString(row.Body!).Contains(secret[^32..], StringComparison.Ordinal));
        }

        await server.Delete($"/v1/tokens/{id}").Is(204);
        await Task.WhenAll(server.Get("lab", secret).Is(401), server.Get("lab", secret).Is(401));
    }
}
