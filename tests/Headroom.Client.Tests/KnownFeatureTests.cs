namespace Headroom.Client.Tests;

public class KnownFeatureTests : NetworkTests
{
    [Fact]
    public async Task In_an_outage_a_feature_is_as_it_was_last_seen_and_off_if_it_never_was()
    {
        using var client = Connect(options => options.WhenUnavailable = FailureMode.Open);
        await Server.Apply("""[{kind: Scope, name: "acme:data"}]""").Is(200);
        await client.ListFeaturesAsync("acme").ToListAsync();
        Assert.True(await IsOnAsync(client, "acme:web"));
        await Server.Put("acme:web/grants/off", "{mode: cap, limits: [{resource: exports, value: false}]}").Is(201);
        Assert.False(await IsOnAsync(client, "acme:web"));
        FaultyNetwork.IsDown = true;

        Assert.Equal((true, false, false), (await IsOnAsync(client, "acme"), await IsOnAsync(client, "acme:web"), await IsOnAsync(client, "acme:data")));
    }

    [Fact]
    public async Task The_tenant_that_was_asked_about_least_recently_is_forgotten()
    {
        using var client = Connect(options => (options.WhenUnavailable, options.MaxRememberedTenants) = (FailureMode.Open, 2));
        await Server.Put("acme:data").Is(201);
        foreach (var scope in new[] { "acme", "acme:web", "acme", "acme:data" })
        {
            Assert.True(await IsOnAsync(client, scope));
        }

        FaultyNetwork.IsDown = true;

        Assert.Equal((true, false, true), (await IsOnAsync(client, "acme"), await IsOnAsync(client, "acme:web"), await IsOnAsync(client, "acme:data")));
    }

    [Fact]
    public async Task A_tenant_that_was_found_deleted_has_lost_the_feature()
    {
        using var client = Connect(options => options.WhenUnavailable = FailureMode.Open);
        Assert.True(await IsOnAsync(client, "acme:web"));
        await Server.Delete("acme:web").Is(204);
        Assert.Equal(404, (await client.GetFeatureAsync("acme:web", "exports")).Status);
        FaultyNetwork.IsDown = true;

        Assert.False(await IsOnAsync(client, "acme:web"));
    }

    private static async Task<bool> IsOnAsync(HeadroomClient client, string scope) => (await client.GetFeatureAsync(scope, "exports")).Value.Enabled;
}
