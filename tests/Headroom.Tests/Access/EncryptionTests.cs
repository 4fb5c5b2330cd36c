using Headroom.Engine.Access;
using Headroom.Engine.Notifications;
using Headroom.Engine.Stores;
using Headroom.Server.Hosting;
using Headroom.Tests.Stores;

namespace Headroom.Tests.Access;

public class EncryptionTests
{
    private static readonly string First = new('1', 32);
    private static readonly string Second = new('2', 32);

    [SkippableTheory, BothStores]
    public async Task Secrets_are_encrypted_once_a_key_is_given_and_follow_it_when_it_is_changed_or_taken_away(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store);
        var before = await MakeSecretsAsync(server, "before");
        AssertStored(server, before, arePlain: true);

        await server.RestartAsync(("EncryptionKey", First));
        var after = await MakeSecretsAsync(server, "after");
        AssertStored(server, after, arePlain: false);
        AssertStored(server, before, arePlain: false);
        Assert.Equal((before, after), (await ReadAsync(server, before), await ReadAsync(server, after)));

        await server.RestartAsync(("FormerEncryptionKey", First));
        await server.RestartAsync(("EncryptionKey", Second));
        await server.RestartAsync(("FormerEncryptionKey", Second));
        AssertStored(server, after, arePlain: false);
        Assert.Equal(after, await ReadAsync(server, after));

        await server.RestartAsync(("EncryptionKey", null));
        await server.Get("/sign-in", null).Is(200);
        AssertStored(server, after, arePlain: true);
    }

    [Fact]
    public async Task A_cookie_key_from_before_the_key_was_given_is_dropped()
    {
        await using var server = await TestServer.StartAsync();
        async Task<string> Key() => (await server.Engine.RunAsync(Credential.System, SignInOperations.Keys())).Value.Single().Xml;
        await server.Get("/sign-in", null).Is(200);
        var plain = await Key();

        await server.RestartAsync(("EncryptionKey", First));
        await server.Get("/sign-in", null).Is(200);

        Assert.NotEqual(plain, await Key());
    }

    [Fact]
    public async Task A_start_without_the_right_key_is_refused_until_the_operator_gives_up_the_secrets()
    {
        await using var server = await TestServer.StartAsync(settings: new() { ["EncryptionKey"] = First });
        var lost = await MakeSecretsAsync(server, "lost");

        Assert.Contains("at least 32", (await Assert.ThrowsAsync<SetupException>(() => server.RestartAsync(("EncryptionKey", "short")))).Message);
        Assert.Contains("with a key", (await Assert.ThrowsAsync<StoreException>(() => server.RestartAsync(("EncryptionKey", null)))).Message);
        Assert.Contains("another key", (await Assert.ThrowsAsync<StoreException>(() => server.RestartAsync(("EncryptionKey", Second)))).Message);
        await server.RestartAsync(("DiscardLostSecrets", "true"));

        var left = await ReadAsync(server, lost);
        Assert.Equal((null, true), (left.SigningKey, left.Secret.StartsWith("whsec_", StringComparison.Ordinal) && left.Secret != lost.Secret));
    }

    [SkippableFact]
    public async Task A_replica_that_lacks_the_store_s_key_stores_no_secret()
    {
        await using var server = await TestServer.StartAsync(StoreKind.Postgres);
        using var store = server.Storage.Open();
        var withKey = new Engine.EngineOptions { Settings = new() { Cipher = new SecretCipher(First) }, Clock = server.Engine.Options.Clock };
        await new Engine.HeadroomEngine(store, withKey).DisposeAsync();

        await server.Post("/v1/tokens", "{role: viewer, signing: true}").Is(503);
        await server.Post("/v1/tokens", "{role: viewer}").Is(201);
    }

    private static async Task<Made> MakeSecretsAsync(TestServer server, string name)
    {
        var former = await server.Put($"/v1/webhooks/{name}", "{url: 'http://127.0.0.1:9/', types: [credit.low]}").Is(201);
        var rotated = await server.Post($"/v1/webhooks/{name}/rotate").Is(200);
        var token = await server.Post("/v1/tokens", "{role: viewer, signing: true}").Is(201);

        // The first form that is served makes the key for cookies.
        await server.Get("/sign-in", null).Is(200);
        return new(name, token["id"], rotated["secret"], former["secret"], token["secretKey"]);
    }

    private static async Task<Made> ReadAsync(TestServer server, Made made)
    {
        var webhook = (await server.Engine.RunAsync(Credential.System, WebhookOperations.ForDelivery(made.Webhook))).Value;
        var key = (await server.Engine.RunAsync(Credential.System, TokenOperations.SigningKey(made.Token))).Value;
        return made with { Secret = webhook.Secret, FormerSecret = webhook.FormerSecret, SigningKey = key };
    }

    private static void AssertStored(TestServer server, Made made, bool arePlain)
    {
        var stored = string.Concat(server.Storage.Dump());
        Assert.All(
            [made.Secret, made.FormerSecret!, made.SigningKey!, "<masterKey"],
            secret => Assert.Equal(arePlain, stored.Contains(secret, StringComparison.Ordinal)));
    }

    private sealed record Made(string Webhook, string Token, string Secret, string? FormerSecret, string? SigningKey);
}
