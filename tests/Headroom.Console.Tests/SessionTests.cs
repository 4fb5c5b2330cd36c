using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.WebConsole.Sessions;

namespace Headroom.WebConsole.Tests;

public class SessionTests
{
    [SkippableTheory, BothStores]
    public async Task A_session_holds_across_replicas_and_restarts_until_its_token_is_revoked(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given.Platform);
        var token = await server.Post("/v1/tokens", "{role: admin, scope: acme}").Is(201);
        using var client = new FormClient(server);
        await client.SignIn("wrong").Is(400);
        await client.SignIn(token["token"]).Is(303);
        await server.RestartAsync();
        await client.Get("/scopes/acme").Is(200);
        await client.Get("/scopes/acme").Is(200);
        await client.Get("/v1/scopes/acme").Is(401);

        await server.Delete($"/v1/tokens/{token["id"]}").Is(204);

        Assert.StartsWith("/sign-in", (await client.Get("/scopes/acme").Is(303)).Headers["Location"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_operators_session_ends_when_the_configured_token_changes()
    {
        await using var server = await TestServer.StartAsync();
        var session = Session.OfAdmin(server.Engine);
        using var store = Storage.Stores.Open(Path.Combine(server.Storage.Folder, "other"), null);
        await using var changed = new HeadroomEngine(store, new() { AdminToken = "another-token" });

        Assert.Equal(200, (await server.Engine.RunAsync(session.CredentialFor(server.Engine), TokenOperations.WhoAmI())).Status);
        Assert.Equal(401, (await changed.RunAsync(session.CredentialFor(changed), TokenOperations.WhoAmI())).Status);
    }

    [SkippableTheory, BothStores]
    public async Task A_link_signs_in_once_and_only_while_it_is_fresh(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store);
        var link = await SignInLinks.MakeAsync(server.Engine);
        var stale = (await server.Engine.RunAsync(Credential.System, SignInOperations.MakeLink(DateTimeOffset.UtcNow.AddMinutes(-16)))).Value;

        var answers = await Task.WhenAll(Enumerable.Repeat(link, 6).Append($"/sign-in/once/{stale}").Select(path => server.Get(path, null).Is(303)));

        Assert.Single(answers, answer => answer.Headers["Location"] == "/");
        Assert.Equal("/sign-in", answers[^1].Headers["Location"]);
    }

    [Fact]
    public async Task A_form_needs_the_token_of_its_own_session()
    {
        await using var server = await TestServer.StartAsync();
        using var client = new FormClient(server);
        var earlier = await client.FormToken();
        await client.SignIn(TestServer.AdminToken).Is(303);

        await client.Post("/tenants", "{form: new, name: acme}", "").Is(403);
        await client.Post("/tenants", "{form: new, name: acme}", earlier).Is(403);
        await server.Get("acme").Is(404);
        await client.Submit("/tenants", "{form: new, name: acme}").Is(303);
        await client.Submit("/tenants", "{form: new, name: acme}").Is(409);
        await client.Submit("/sign-in", "{form: out}").Is(303);
        await client.Get("/tenants").Is(303);
    }

    [Theory]
    [InlineData("/plans?x=1", "/plans?x=1")]
    [InlineData("//elsewhere.example", "/")]
    [InlineData("/\\elsewhere.example", "/")]
    [InlineData("https://elsewhere.example", "/")]
    public void Signing_in_leads_only_to_this_server(string asked, string given) => Assert.Equal(given, Addresses.Local(asked));
}
