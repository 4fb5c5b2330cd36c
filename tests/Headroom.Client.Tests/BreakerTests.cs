using System.Net;

namespace Headroom.Client.Tests;

public class BreakerTests : NetworkTests
{
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(5);

    [Fact]
    public async Task After_three_failures_in_a_row_no_call_is_sent_until_a_probe_gets_through()
    {
        using var client = Connect(options => options.Retries = 0);
        await FailAsync(client, 3);

        Assert.Contains("Connection refused", (await client.GetStandingAsync("acme")).Problem!.Detail, StringComparison.Ordinal);
        Time.Advance(ProbeInterval - TimeSpan.FromTicks(1));
        await FailAsync(client, 2);
        Assert.Equal(3, FaultyNetwork.Sent.Count);

        Time.Advance(TimeSpan.FromTicks(1));
        await FailAsync(client, 2);
        Assert.Equal((4, true), (FaultyNetwork.Sent.Count, client.IsPaused));

        FaultyNetwork.IsDown = false;
        Time.Advance(ProbeInterval);
        Assert.True((await client.GetStandingAsync("acme")).Succeeded);
        Assert.True((await client.ClaimAsync("acme", "vm", "cpu", 1)).Succeeded);
    }

    [Fact]
    public async Task Any_answer_a_refusal_too_starts_the_count_again()
    {
        using var client = Connect();
        await FailAsync(client, 2);
        FaultyNetwork.IsDown = false;
        Assert.Equal(403, (await client.ClaimAsync("acme", "vm", "cpu", 11)).Status);
        await FailAsync(client, 2);

        Assert.False(client.IsPaused);
    }

    [Fact]
    public async Task A_503_that_concerns_one_tenant_does_not_pause_calls_for_others()
    {
        await Server.Apply("{kind: Resource, name: stale, type: metered, defaults: {organization: 5}, outside: {mode: read, meter: unread}}").Is(200);
        using var client = Connect(options => options.Retries = 0);

        for (var call = 0; call < 4; call++)
        {
            Assert.True((await client.RecordUsageAsync("acme", "stale", 1)).Problem!.Partial);
        }

        Assert.False(client.IsPaused);
    }

    [Fact]
    public async Task Nobody_waits_behind_a_probe_and_one_that_is_canceled_is_followed_by_another()
    {
        using var client = Connect();
        using var cancel = new CancellationTokenSource();
        await FailAsync(client, 3);
        (FaultyNetwork.IsDown, FaultyNetwork.RequestsToStall) = (false, 1);
        Time.Advance(ProbeInterval);

        var probe = client.GetStandingAsync("acme", cancel.Token);
        await FaultyNetwork.StalledAsync();
        Assert.Equal(503, (await client.GetStandingAsync("acme")).Status);
        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => probe);
        Time.Advance(ProbeInterval);

        Assert.True((await client.GetStandingAsync("acme")).Succeeded);
    }

    [Fact]
    public async Task A_payment_provider_that_is_down_stops_no_decisions()
    {
        using var client = Connect();
        FaultyNetwork.Proxy = path => path.StartsWith("/api/billing", StringComparison.Ordinal) ? new(HttpStatusCode.ServiceUnavailable) : null;
        for (var i = 0; i < 3; i++)
        {
            Assert.Equal(503, (await client.OpenCustomerPortalAsync("acme")).Status);
        }

        Assert.True((await client.ClaimAsync("acme", "vm", "cpu", 1)).Succeeded);
    }

    [Theory]
    [InlineData("quotas", 10)]
    [InlineData("tokens", 100)]
    public async Task A_list_from_a_server_that_hangs_ends_at_its_deadline_with_its_retries(string list, int seconds)
    {
        using var client = Connect(options => options.DecisionTimeout = new HeadroomClientOptions().DecisionTimeout);
        FaultyNetwork.RequestsToStall = int.MaxValue;
        var counting = list == "quotas" ? client.ListQuotasAsync("acme").CountAsync().AsTask() : client.ListTokensAsync().CountAsync().AsTask();
        await FaultyNetwork.StalledAsync();

        Time.Advance(TimeSpan.FromSeconds(seconds));

        var fault = await Assert.ThrowsAsync<HeadroomException>(() => counting.WaitAsync(Patience.Bound));
        Assert.Contains($"within {seconds} seconds", fault.Message, StringComparison.Ordinal);
    }

    private async Task FailAsync(HeadroomClient client, int calls)
    {
        FaultyNetwork.IsDown = true;
        for (var i = 0; i < calls; i++)
        {
            Assert.Equal(503, (await client.ClaimAsync("acme", "vm", "cpu", 1)).Status);
        }
    }
}
