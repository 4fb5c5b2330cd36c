using System.Buffers.Text;
using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Headroom.Testing;

/// <summary>An OIDC provider on loopback: it publishes its discovery document and one key, and signs what it is told to.</summary>
public sealed class TestIssuer : IAsyncDisposable
{
    public const string Audience = "headroom";
    private readonly WebApplication app;
    private readonly ConcurrentDictionary<string, (string Challenge, string IdToken)> codes = [];
    private int keyRequests;

    private TestIssuer()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRouting();
        app = builder.Build();
        app.MapGet("/.well-known/openid-configuration", () =>
            Publish(new { issuer = Url, jwks_uri = $"{Url}/keys", authorization_endpoint = $"{Url}/authorize", token_endpoint = $"{Url}/token" }));
        app.MapGet("/authorize", Authorize);
        app.MapPost("/token", ExchangeAsync);
        app.MapGet("/keys", () =>
        {
            Interlocked.Increment(ref keyRequests);
            var key = JsonWebKeyConverter.ConvertFromECDsaSecurityKey(Key);
            return Publish(new { keys = new[] { new { kty = key.Kty, kid = key.Kid, crv = key.Crv, x = key.X, y = key.Y, use = "sig" } } });
        });
    }

    public string Url => app.Urls.First();

    public ECDsaSecurityKey Key { get; set; } = NewKey();

    public bool IsDown { get; set; }

    /// <summary>The claims (YAML) of whoever a browser that is sent here turns out to be.</summary>
    public string Visitor { get; set; } = "{}";

    public int KeyRequests => keyRequests;

    public Dictionary<string, string?> Settings => new() { ["Oidc:Authority"] = Url, ["Oidc:Audience"] = Audience };

    public static ECDsaSecurityKey NewKey(string? id = null) => new(ECDsa.Create(ECCurve.NamedCurves.nistP256)) { KeyId = id ?? $"{Guid.NewGuid():N}" };

    public static async Task<TestIssuer> StartAsync()
    {
        var issuer = new TestIssuer();
        await issuer.app.StartAsync();
        return issuer;
    }

    /// <summary>The claims (YAML) over those of a valid token. A null leaves one out.</summary>
    public string Payload(string claims)
    {
        var payload = new JsonObject { ["iss"] = Url, ["aud"] = Audience, ["sub"] = "user-1", ["exp"] = DateTimeOffset.UtcNow.AddHours(1).ToUnixTimeSeconds() };
        foreach (var (name, value) in Shorthand.Parse(claims)!.AsObject())
        {
            payload.Remove(name);
            if (value is not null)
            {
                payload[name] = value.DeepClone();
            }
        }

        return payload.ToJsonString();
    }

    public string Sign(string claims, ECDsaSecurityKey? key = null) =>
        new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }.CreateToken(Payload(claims), new SigningCredentials(key ?? Key, "ES256"));

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private IResult Authorize(HttpRequest request)
    {
        var (query, code) = (request.Query, $"{Guid.NewGuid():N}");
        var claims = Shorthand.Parse(Visitor)!;
        (claims["aud"], claims["iat"]) = (query["client_id"].ToString(), DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        claims["nonce"] ??= query["nonce"].ToString();
        codes[code] = (query["code_challenge"].ToString(), Sign(claims.ToJsonString()));
        return Results.Redirect($"{query["redirect_uri"]}?code={code}&state={Uri.EscapeDataString(query["state"].ToString())}");
    }

    private async Task<IResult> ExchangeAsync(HttpRequest request)
    {
        var form = await request.ReadFormAsync();
        var challenge = Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(form["code_verifier"].ToString())));
        return codes.TryRemove(form["code"].ToString(), out var issued) && issued.Challenge == challenge
            ? Publish(new { id_token = issued.IdToken, access_token = "unused", token_type = "Bearer" })
            : Results.BadRequest(new { error = "invalid_grant" });
    }

    private IResult Publish(object document) => IsDown ? Results.StatusCode(502) : Results.Json(document);
}
