namespace Headroom.Tests.Proxies;

public class GateTests
{
    internal const string Given = """
        - {kind: Resource, name: calls, type: metered, period: day}
        - {kind: Resource, name: api/reads, type: metered}
        - {kind: Resource, name: seats, type: allocation}
        - {kind: Resource, name: exports, type: feature, description: CSV exports}
        - {kind: Plan, name: free, default: true, limits: [{resource: calls, value: 2}]}
        - {kind: Plan, name: pro, limits: [{resource: calls, value: 100}, {resource: exports, value: true}]}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "auth0|𠮷田"}
        """;

    [Theory, InlineData("/../../../healthz"), InlineData("/%2e%2e/exports"), InlineData("/..")]
    public async Task A_path_that_a_proxy_appends_cannot_lead_the_check_elsewhere(string appended)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var address = new Uri($"{server.Url}v1/gate/api%2Freads{appended}", new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        using var request = new HttpRequestMessage(HttpMethod.Get, address)
        {
            Headers = { { "Authorization", $"Bearer {TestServer.AdminToken}" }, { "Headroom-Scope", "acme" }, { "Headroom-Id", "r1" } },
        };

        using var response = await http.SendAsync(request);

        Assert.Equal(200, (int)response.StatusCode);
        await server.Quota("acme", "api/reads").Has("{used: 1}");
    }

    [SkippableTheory, BothStores]
    public async Task Each_id_counts_once_whatever_the_method_path_query_and_body(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Clock("2026-01-01T23:00:00Z");
        Task<Answer> Ask(HttpMethod method, string rest, string id) => server.Send(
            method, "/v1/gate/calls" + rest, new StringContent("{not json"), TestServer.AdminToken, ("Headroom-Scope", "acme"), ("Headroom-Id", id));

        var first = await Ask(HttpMethod.Get, "?dryRun=true&scope=other", "r1").Is(200);
        var repeat = await Ask(HttpMethod.Head, "/", "r1").Is(200);
        var second = await Ask(new("PROPFIND"), "/any/path", "r2").Is(200);
        var refused = await Ask(HttpMethod.Delete, "", "r3").Is(429, "{code: quota_exceeded}");

        Assert.All([first, repeat], each => Assert.Equal("\"calls\";r=1;t=3600", each.Headers["RateLimit"]));
        Assert.All([second, refused], each => Assert.Equal("\"calls\";r=0;t=3600", each.Headers["RateLimit"]));
        Assert.Equal(("\"calls\";q=2;w=86400", "3600"), (refused.Headers["RateLimit-Policy"], refused.Headers["Retry-After"]));
        await server.Quota("acme", "calls").Has("{used: 2}");
    }

    [Fact]
    public async Task Every_refusal_has_its_own_status_or_is_a_403_that_states_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var (service, viewer, own) = (await server.Token("service"), await server.Token("viewer"), await server.Token("service", "acme"));
        (string Resource, string Scope, string Id, string Token, int Status, string Fields)[] refusals =
        [
            ("calls", "acme", "a", "hr_no_such", 401, "{code: unauthenticated}"),
            ("calls", "nobody", "a", service, 404, "{code: not_found}"),
            ("calls", "auth0%7C%F0%A0%AE%B7%E7%94%B0", "a", own, 404, "{code: not_found}"),
            ("calls", "acme", "a", viewer, 403, "{code: forbidden}"),
            ("exports", "acme", "a", viewer, 403, "{code: forbidden, feature: exports, description: CSV exports}"),
            ("calls", "", "a", own, 400, "{field: Headroom-Scope}"),
            ("exports", "acme", "", service, 400, "{field: Headroom-Id}"),
            ("calls", "acme", "a b", service, 400, "{field: Headroom-Id}"),
            ("seats", "acme", "a", service, 400, "{field: resource}"),
            ("nonesuch", "acme", "a", service, 422, "{code: unknown_resource}"),
        ];

        foreach (var (resource, scope, id, token, status, fields) in refusals)
        {
            (string, string)[] headers = [("Headroom-Scope", scope), ("Headroom-Id", id)];
            await server.Send(HttpMethod.Get, $"/v1/gate/{resource}", null, token, headers).Is(status, fields);
            var flat = await server.Send(HttpMethod.Get, $"/v1/gate/{resource}", null, token, [.. headers, ("Headroom-Refuse-With", "403")]).Is(403, fields);
            Assert.Equal(($"{status}", flat["code"]), (flat.Headers["Headroom-Status"], flat.Headers["Headroom-Code"]));
        }

        await server.Quota("acme", "calls").Has("{used: 0}");
    }

    [Fact]
    public async Task Names_may_be_percent_encoded()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var scope = Uri.EscapeDataString("auth0|𠮷田");

        await server.Send(HttpMethod.Post, "/v1/gate/api%2Freads/x", null, TestServer.AdminToken, ("Headroom-Scope", scope), ("Headroom-Id", "r")).Is(200);

        await server.Quota(scope, "api/reads").Has("{used: 1}");
    }
}
