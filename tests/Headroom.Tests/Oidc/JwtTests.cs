using Headroom.Engine.Timers;
using Headroom.Server.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Headroom.Tests.Oidc;

public sealed class JwtTests : IAsyncLifetime
{
    private const string Operator = "{headroom_role: operator}";
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: globex}
        """;

    private readonly TestClock clock = new(DateTimeOffset.UtcNow);
    private TestIssuer issuer = null!;

    public async Task InitializeAsync() => issuer = await TestIssuer.StartAsync();

    public async Task DisposeAsync() => await issuer.DisposeAsync();

    [Fact]
    public async Task A_token_has_its_role_within_its_scope_and_is_audited_by_its_subject()
    {
        await using var server = await StartAsync();
        var token = issuer.Sign("{headroom_role: service, headroom_scope: acme}");

        await server.Put("acme/claims/a", "{resources: {cpu: 1}}", token).Is(201);
        await server.Put("globex/claims/a", "{resources: {cpu: 1}}", token).Is(404);
        await server.Put("acme:web", "{}", token).Is(403);
        Assert.Contains("oidc:user-1", (await server.Get("acme/audit").Is(200)).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Whatever_is_missing_or_ambiguous_gives_no_access()
    {
        await using var server = await StartAsync();
        (string Claims, int Status, string Fields)[] cases =
        [
            (Operator, 200, "{role: operator, scope: null}"),
            ("{headroom_role: viewer, headroom_scope: '*'}", 200, "{role: viewer, scope: null}"),
            ("{headroom_role: [viewer, other, admin], headroom_scope: 'acme:web'}", 200, "{role: admin, scope: 'acme:web'}"),
            ("{headroom_role: [operator, viewer], headroom_scope: acme}", 200, "{role: viewer, scope: acme}"),
            ("{headroom_role: operator, headroom_scope: acme}", 403, "{code: forbidden}"),
            ("{headroom_role: operator, headroom_scope: ''}", 403, "{code: forbidden}"),
            ("{headroom_role: admin}", 403, "{code: forbidden}"),
            ("{headroom_role: viewer, headroom_scope: []}", 403, "{code: forbidden}"),
            ("{headroom_role: viewer, headroom_scope: 'not a scope'}", 403, "{code: forbidden}"),
            ("{headroom_role: viewer, headroom_scope: [acme, '*']}", 403, "{code: forbidden}"),
            ("{headroom_scope: acme}", 403, "{code: forbidden}"),
            ("{headroom_role: operator, sub: null}", 403, "{code: forbidden}"),
        ];

        foreach (var (claims, status, fields) in cases)
        {
            await server.Get("/v1/whoami", issuer.Sign(claims)).Is(status, fields);
        }
    }

    [Fact]
    public async Task The_providers_own_claims_and_groups_can_be_mapped()
    {
        await using var server = await StartAsync(
            ("RoleClaim", "realm_access.roles"), ("ScopeClaim", "https://example.com/tenant"), ("NameClaim", "email"), ("Roles:ADMIN", "owners, billing"));

        var token = issuer.Sign("{realm_access: {roles: [staff, billing]}, 'https://example.com/tenant': acme, email: ops@example.com}");
        await server.Get("/v1/whoami", token).Has("{name: 'oidc:ops@example.com', role: admin, scope: acme}");
        await server.Get("/v1/whoami", issuer.Sign("{realm_access: {roles: [operator]}}")).Is(403);
    }

    [Fact]
    public async Task Only_a_current_token_that_the_provider_signed_for_us_is_accepted()
    {
        await using var server = await StartAsync();
        var handler = new JsonWebTokenHandler();
        var secret = new SymmetricSecurityKey(issuer.Key.ECDsa.ExportSubjectPublicKeyInfo()) { KeyId = issuer.Key.KeyId };
        (string Token, string Why)[] cases =
        [
            (issuer.Sign("{headroom_role: operator, exp: 1700000000}"), "expired"),
            (issuer.Sign("{headroom_role: operator, exp: null}"), "no expiry"),
            (issuer.Sign("{headroom_role: operator, nbf: 4000000000, exp: 4000000600}"), "not valid yet"),
            (issuer.Sign("{headroom_role: operator, aud: wiki}"), "another audience"),
            (issuer.Sign("{headroom_role: operator, iss: 'https://other.example'}"), "another issuer"),
            (handler.CreateToken(issuer.Payload(Operator)), "signed"),
            (handler.CreateToken(issuer.Payload(Operator), new SigningCredentials(secret, "HS256")), "signed"),
            (issuer.Sign(Operator, TestIssuer.NewKey(issuer.Key.KeyId)), "signed"),
            ("eyJ.not.json", "signed"),
        ];

        foreach (var (token, why) in cases)
        {
            var answer = await server.Get("/v1/whoami", token).Is(401, "{code: unauthenticated}");
            Assert.Contains(why, answer["detail"], StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task A_rotated_key_is_fetched_once_and_the_withdrawn_one_stops_working()
    {
        await using var server = await StartAsync();
        var old = issuer.Sign(Operator);
        await server.Get("/v1/whoami", old).Is(200);

        issuer.Key = TestIssuer.NewKey();
        Pass(TimeSpan.FromSeconds(5));

        await server.Get("/v1/whoami", issuer.Sign(Operator)).Is(200);
        await server.Get("/v1/whoami", old).Is(401);
        await server.Get("/v1/whoami", issuer.Sign(Operator, TestIssuer.NewKey())).Is(401);
        Assert.Equal(2, issuer.KeyRequests);
    }

    [Fact]
    public async Task A_token_that_cannot_be_checked_is_an_outage_and_known_keys_last_a_day()
    {
        issuer.IsDown = true;
        await using var server = await StartAsync();
        var token = issuer.Sign(Operator);
        Assert.Equal("1", (await server.Get("/v1/whoami", token).Is(503, "{code: unavailable}")).Headers["Retry-After"]);
        await server.Get("/v1/whoami").Is(200);

        issuer.IsDown = false;
        Pass(TimeSpan.FromSeconds(5));
        await server.Get("/v1/whoami", token).Is(200);

        issuer.IsDown = true;
        Pass(TimeSpan.FromHours(23));
        await server.Get("/v1/whoami", token).Is(200);
        await server.Get("/v1/whoami", issuer.Sign(Operator, TestIssuer.NewKey())).Is(503);
        Pass(TimeSpan.FromHours(1));
        await server.Get("/v1/whoami", token).Is(503);
    }

    [Theory]
    [InlineData("Audience", "", "Audience is required")]
    [InlineData("Authority", "http://login.example", "https://")]
    [InlineData("Roles:Owner", "owners", "Roles has Owner")]
    public async Task An_unsafe_setting_stops_the_start(string name, string value, string why) =>
        Assert.Contains(why, (await Assert.ThrowsAsync<SetupException>(() => StartAsync((name, value)))).Message, StringComparison.Ordinal);

    private void Pass(TimeSpan time) => clock.Set(clock.GetUtcNow() + time);

    private Task<TestServer> StartAsync(params (string Name, string Value)[] more)
    {
        var settings = issuer.Settings;
        Array.ForEach(more, setting => settings[$"Oidc:{setting.Name}"] = setting.Value);
        return TestServer.StartAsync(given: Given, settings: settings, customize: builder => builder.Services.AddSingleton<TimeProvider>(clock));
    }
}
