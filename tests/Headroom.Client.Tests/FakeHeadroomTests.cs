using Headroom.Client.Testing;

namespace Headroom.Client.Tests;

public class FakeHeadroomTests
{
    [Fact]
    public async Task The_fake_answers_as_a_real_server_does()
    {
        await using var server = await TestServer.StartAsync(given: Given.Acme);
        var fake = new FakeHeadroom().SetLimit("acme", "cpu", 10).SetLimit("acme", "tokens", 10_000, TimeSpan.FromDays(31)).SetFeature("acme", "exports");
        using HeadroomClient ofServer = server.Client(), ofFake = fake.CreateClient();

        Assert.Equal(await StoryAsync(ofServer), await StoryAsync(ofFake));
        await server.Quota("acme", "tokens").Has($"{{used: {fake.Used("acme", "tokens")}}}");
        await server.Quota("acme", "cpu").Has($"{{used: {fake.Used("acme", "cpu")}}}");
    }

    [Fact]
    public async Task The_fake_plays_an_outage_and_says_what_it_can_not_answer()
    {
        var fake = new FakeHeadroom();
        using HeadroomClient closed = fake.CreateClient(), open = fake.CreateClient(FailureMode.Open);

        await Assert.ThrowsAsync<NotSupportedException>(() => closed.WhoAmIAsync());
        await Assert.ThrowsAsync<NotSupportedException>(() => closed.ClaimAsync("acme", "vm", "memory", "4Gi"));
        Assert.False((await closed.GetFeatureAsync("acme", "exports")).Value.Enabled);

        fake.IsUnavailable = true;
        Assert.Equal(ProblemCodes.Unavailable, (await closed.ClaimAsync("acme", "vm", "cpu", 1)).Problem?.Code);
        Assert.True((await open.ClaimAsync("acme", "vm", "cpu", 1)).FailedOpen);
    }

    [Fact]
    public async Task The_fake_signs_up_checks_and_lists_as_a_real_server_does()
    {
        await using var server = await TestServer.StartAsync(given: Given.Acme);
        var fake = new FakeHeadroom().SetLimit("acme", "tokens", 10_000, TimeSpan.FromDays(31)).SetFeature("acme", "exports");
        using HeadroomClient ofServer = server.Client(), ofFake = fake.CreateClient();

        Assert.Equal(await AppStoryAsync(ofServer), await AppStoryAsync(ofFake));
        Assert.Equal("Müller", fake.SignupOf("auth0|müller")?.DisplayName);
    }

    [Fact]
    public async Task An_outage_that_the_fake_plays_ends_at_once_and_its_usage_can_be_flushed()
    {
        var fake = new FakeHeadroom();
        using var client = fake.CreateClient(FailureMode.Open);
        await using var hold = await client.HoldAsync("acme", "tokens", 100);
        fake.IsUnavailable = true;
        await hold.SettleAsync(70);
        for (var i = 0; i < 5; i++)
        {
            await client.RecordUsageAsync("acme", "tokens", 1);
        }

        fake.IsUnavailable = false;

        Assert.False((await client.RecordUsageAsync("acme", "tokens", 1)).FailedOpen);
        Assert.True(await client.FlushAsync());
        Assert.Equal(76, fake.Used("acme", "tokens"));
    }

    private static async Task<List<object?>> AppStoryAsync(HeadroomClient client)
    {
        const string Customer = "auth0|müller";
        ClaimContent[] cost = [new() { Resources = Given.Of("tokens", 6_000) }];
        var signup = await client.SignUpAsync(new() { Name = Customer, DisplayName = "Müller" });
        var again = await client.SignUpAsync(new() { Name = Customer, DisplayName = "Other" });
        await using var passed = await client.CheckAsync("acme", ["exports"], cost);
        await using var over = await client.CheckAsync("acme", ["exports"], cost);
        await using var off = await client.CheckAsync(Customer, ["exports"], cost);
        return
        [
            (signup.Status, signup.Value, again.Status, again.Value),
            (passed.RateLimits.Single(), over.Problem?.RateLimit, over.Problem?.ToUserMessage(), off.Problem),
            (await client.CreateSignInLinkAsync(Customer)).Status,
            (await client.SignUpAsync(new() { Name = "a b" })).Status,
            (await client.ClaimAsync(Customer, "$jo+dev@example.com:?#~", "cpu", 1)).Value.Id,
            (await client.ClaimAsync(Customer, "a b", "cpu", 1)).Status,
            (await client.ClaimAsync("a b", "vm", "cpu", 1)).Status,
            (await client.RecordUsageAsync(Customer, "tokens", 1, id: "a/b")).Status,
            await client.ListFeaturesAsync(Customer).SingleAsync(),
            await client.ListQuotasAsync("acme", "tokens").Select(row => (row.Limit, row.Used, row.Held, row.Available)).SingleAsync(),
            await client.ListQuotasForLabelsAsync(Customer, new Dictionary<string, string> { ["user"] = "u" }, "tokens")
                .Select(row => (row.Limit, row.Used)).SingleAsync(),
        ];
    }

    private static async Task<List<string>> StoryAsync(HeadroomClient client)
    {
        await using var hold = await client.HoldAsync("acme", "tokens", 4_000);
        Result[] results =
        [
            await client.ClaimAsync("acme", "a", "cpu", 8),
            await client.ClaimAsync("acme", "b", "cpu", 3),
            await client.ClaimAsync("acme", "a", "cpu", 11),
            await client.ClaimAsync("acme", "a", "cpu", 10),
            await client.ReleaseAsync("acme", "a"),
            await client.ClaimAsync("acme", "b", new() { Resources = Given.Of("cpu", 9) }, dryRun: true),
            await client.ClaimAsync("acme", "c", "cpu", 2.5m),
            await hold.SettleAsync(6_000),
            await hold.SettleAsync(6_000),
            await client.SettleAsync("acme", "none", Given.Of("tokens", 1)),
            await client.RecordUsageAsync("acme", "tokens", 3_000, id: "u"),
            await client.RecordUsageAsync("acme", "tokens", 3_000, id: "u"),
            await client.RecordUsageAsync("acme", "tokens", 3_000),
            await client.RecordUsageAsync("acme", new() { Id = "late", Resources = Given.Of("tokens", 3_000), Enforce = false }),
            await client.GetFeatureAsync("acme", "exports"),
        ];
        return [.. results.Select(result =>
            string.Join(' ', result.Status, result.Problem?.Code, result.Problem?.RetryAfterSeconds, result.Problem?.Violations?[0]))];
    }
}
