namespace Headroom.Tests.Proxies;

public class ProxyTests
{
    private const string Wide = "auth0|𠮷田";
    private static readonly (string, string)[] Customers = [("key-a", "acme"), ("key-w", Wide), ("key-n", "nobody")];

    [SkippableTheory, InlineData("nginx"), InlineData("caddy")]
    public async Task A_client_that_forges_the_headers_and_the_query_is_counted_and_refused_as_itself(string program)
    {
        await using var server = await TestServer.StartAsync(given: GateTests.Given);
        await server.Put($"{Uri.EscapeDataString(Wide)}/subscription", "{plan: pro}").Is(201);
        await using var proxy = new Proxy();
        await proxy.StartAsync(program, server.Url, (await server.Post("/v1/tokens", "{role: service, define: false}"))["token"], Customers);
        (string, string)[] forged =
        [
            ("Headroom-Scope", Uri.EscapeDataString(Wide)), ("Headroom-Id", "always-the-same"), ("Headroom-Refuse-With", "403"),
            ("X-Customer", "someone"), ("Authorization", "Bearer mine"),
        ];

        var first = await proxy.Send("key-a", "/things?dryRun=true", "payload", forged).Is(200);
        await proxy.Send("key-a", "/things?dryRun=true&enforce=false", null, [.. forged, ("Connection", "Headroom-Scope, Headroom-Id")]).Is(200);
        var refused = await proxy.Send("key-a", "/things?dryRun=true", "payload", forged).Is(429, "{code: quota_exceeded}");
        await proxy.Send("key-a", "/EXPORTS/all", null, forged).Is(403, "{code: forbidden}");
        await proxy.Send("no-such-key", "/", null, forged).Is(401);
        await proxy.Send("", "/exports", null, forged).Is(401);
        Assert.NotEqual(200, (await proxy.Send("key-a", "/.headroom/exports", null, forged)).Status);

        Assert.Equal("acme POST /things?dryRun=true Bearer mine payload", first.Text);
        Assert.Equal(("\"calls\";r=1;t=86400", "\"calls\";q=2;w=86400"), (first.Headers["RateLimit"], first.Headers["RateLimit-Policy"]));
        Assert.Equal(("\"calls\";r=0;t=86400", "86400"), (refused.Headers["RateLimit"], refused.Headers["Retry-After"]));
        Assert.Equal(2, proxy.Reached);
        await server.Quota("acme", "calls").Has("{used: 2}");
        await server.Quota(Uri.EscapeDataString(Wide), "calls").Has("{used: 0}");
    }

    [SkippableTheory, InlineData("nginx"), InlineData("caddy")]
    public async Task Each_verdict_reaches_the_client_and_nothing_passes_without_one(string program)
    {
        await using var server = await TestServer.StartAsync(given: GateTests.Given);
        await server.Put($"{Uri.EscapeDataString(Wide)}/subscription", "{plan: pro}").Is(201);
        var token = await server.Post("/v1/tokens", "{role: service, define: false}").Is(201);
        await using var proxy = new Proxy();
        await proxy.StartAsync(program, server.Url, token["token"], Customers);

        var export = await proxy.Send("key-w", "/exports/all").Is(200);
        Assert.Equal((true, false), (export.Text.StartsWith(Wide, StringComparison.Ordinal), export.Headers.ContainsKey("RateLimit")));
        await proxy.Send("key-n").Is(403, "{code: not_found}");
        await server.Put("acme/account", "{enforce: true}").Is(200);
        await server.Put("acme/credits/debt", "{amount: -1}").Is(201);
        await proxy.Send("key-a").Is(402, "{code: credit_exhausted}");
        await server.Delete($"/v1/tokens/{token["id"]}").Is(204);
        await proxy.Send("key-w").Is(503, "{code: unavailable}");
        await server.Replicas[0].StopAsync();
        await proxy.Send("key-w").Is(503, "{code: unavailable}");

        Assert.Equal(1, proxy.Reached);
    }
}
