using Headroom.Core.Values;

namespace Headroom.Tests.Access;

public class ExpiryTests
{
    private const string Given = """
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        """;

    private const string Soon = "2026-01-01T00:10:00Z";

    [SkippableTheory, BothStores]
    public async Task A_token_and_all_that_it_has_made_stop_at_its_expiry(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var app = (await server.Post("/v1/tokens", $"{{role: app, expiresAt: {Soon}}}").Is(201))["token"];
        var admin = (await server.Post("/v1/tokens", "{role: admin, scope: acme}", app).Is(201, $"{{expiresAt: {Soon}}}"))["token"];
        await server.Post("/v1/tokens", "{role: viewer, scope: acme, expiresAt: 2026-01-01T00:10:01Z}", admin).Is(403);
        await server.Post("/v1/tokens", $"{{role: viewer, expiresAt: {TestServer.Start}}}").Is(400, "{field: expiresAt}");
        using var browser = new FormClient(server);
        await browser.Get(PathOf(await server.Post("acme/sign-in-links", "{role: admin}", admin).Is(201, $"{{expiresAt: {Soon}}}"))).Is(303);

        await server.Clock("2026-01-01T00:09:59Z");
        await server.Get("acme", admin).Is(200);
        await browser.Get("/scopes/acme").Is(200);
        await server.Clock(Soon);

        await server.Get("acme", app).Is(401);
        await server.Get("acme", admin).Is(401);
        await server.Get("acme/audit", admin).Is(401);
        await browser.Get("/scopes/acme").Is(303);
    }

    [Fact]
    public async Task Expired_tokens_make_way_for_new_ones()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Parallel.ForAsync(0, Sizes.TokensPerScope, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (_, _) =>
            await server.Post("/v1/tokens", $"{{role: viewer, scope: acme, expiresAt: {Soon}}}").Is(201));
        await server.Post("/v1/tokens", "{role: viewer, scope: acme}").Is(413);

        await server.Clock(Soon);

        await server.Post("/v1/tokens", "{role: viewer, scope: acme}").Is(201);
        await server.Get("/v1/tokens").Has("{items: [{expiresAt: null}]}");
    }

    [SkippableTheory, BothStores]
    public async Task A_link_signs_one_person_in_to_its_scope_with_its_role(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var app = await server.Token("app");
        var link = PathOf(await server.Post("acme/sign-in-links", "{role: viewer}", app));
        var late = PathOf(await server.Post("acme/sign-in-links", "{role: admin}", app));
        using FormClient first = new(server), second = new(server);

        await server.Get("acme", "hr_" + link.Split('/')[^1]).Is(401);
        Assert.Equal("/sign-in", (await second.Get(link[..^1] + "x")).Headers["Location"]);
        Assert.Equal("/", (await first.Get(link)).Headers["Location"]);
        Assert.Equal("/sign-in", (await second.Get(link)).Headers["Location"]);
        await server.Clock("2026-01-01T00:15:00Z");
        Assert.Equal("/sign-in", (await second.Get(late)).Headers["Location"]);

        await first.Get("/scopes/acme:web").Is(200);
        await first.Get("/scopes/globex").Is(404);
        await first.Get("/scopes/acme/tokens").Is(403);
        await server.Post("acme/sign-in-links", "{role: operator}").Is(400, "{field: role}");
        await server.Clock("2026-01-01T08:00:00Z");
        await first.Get("/scopes/acme").Is(303);
    }

    [Fact]
    public async Task Neither_a_link_nor_its_session_opens_a_later_scope_of_the_same_name()
    {
        await using var server = await TestServer.StartAsync(given: Given, settings: new() { ["PublicUrl"] = "http://billing.example.com" });
        var (used, unused) = (await server.Post("globex/sign-in-links", "{role: admin}"), await server.Post("globex/sign-in-links", "{role: admin}"));
        using var browser = new FormClient(server);
        await browser.Get(PathOf(used));
        await browser.Get("/scopes/globex").Is(200);

        await server.Delete("globex").Is(204);
        await server.Put("globex").Is(201);

        Assert.StartsWith("http://billing.example.com/sign-in/once/", used["url"], StringComparison.Ordinal);
        await browser.Get("/scopes/globex").Is(303);
        Assert.Equal("/sign-in", (await browser.Get(PathOf(unused))).Headers["Location"]);
    }

    private static string PathOf(Answer link) => new Uri(link["url"]).AbsolutePath;
}
