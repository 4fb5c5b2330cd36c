using System.Net;
using System.Net.Sockets;

namespace Headroom.Client.Tests;

public class OutageTests : NetworkTests
{
    [Fact]
    public async Task Usage_whose_answer_was_lost_is_retried_under_its_id_and_counts_once()
    {
        using var client = Connect();
        FaultyNetwork.AnswersToLose = 2;

        Assert.True((await client.RecordUsageAsync("acme", "tokens", 100)).Value.Duplicate);
        Assert.Equal(3, FaultyNetwork.Sent.Count);
        await Server.Quota("acme", "tokens").Has("{used: 100}");
    }

    [Fact]
    public async Task A_call_that_is_unsafe_to_repeat_is_retried_only_if_it_never_left()
    {
        using var client = Connect();
        FaultyNetwork.AnswersToLose = 1;
        Assert.Equal(503, (await client.CreateTokenAsync(new() { Role = "viewer" })).Status);
        Assert.Single(FaultyNetwork.Sent);

        FaultyNetwork.IsDown = true;
        await client.CreateTokenAsync(new() { Role = "viewer" });
        Assert.Equal(1 + 4, FaultyNetwork.Sent.Count);
    }

    [Fact]
    public async Task By_default_an_outage_refuses_and_is_never_taken_for_a_limit()
    {
        // A port that is bound and not listened on refuses connections.
        using var port = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        port.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var client = Server.Client(options => options.Url = new($"http://{port.LocalEndPoint}"));

        var result = await client.ClaimAsync("acme", "vm", "cpu", 1);

        Assert.Equal((503, ProblemCodes.Unavailable, false), (result.Status, result.Problem!.Code, result.FailedOpen));
        Assert.Contains(port.LocalEndPoint!.ToString()!, result.Problem.Detail, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Failing_open_passes_decisions_but_never_hides_a_lost_write()
    {
        using var client = Connect(options => options.WhenUnavailable = FailureMode.Open);
        await client.GetFeatureAsync("acme", "exports");
        FaultyNetwork.IsDown = true;

        Assert.True(await client.ClaimAsync("acme", "vm", "cpu", 99) is { Succeeded: true, FailedOpen: true, Value.Phase: "granted" });
        Assert.True(await client.RecordUsageAsync("acme", "tokens", 1) is { Succeeded: true, FailedOpen: true });
        Assert.True(await client.GetFeatureAsync("acme", "exports") is { FailedOpen: true, Value.Enabled: true });

        Assert.False((await client.RecordUsageAsync("acme", new() { Id = "late", Resources = Given.Of("tokens", 1), Enforce = false })).Succeeded);
        Assert.False((await client.ReleaseAsync("acme", "vm")).Succeeded);
        Assert.False((await client.SettleAsync("acme", "vm", Given.Of("tokens", 1))).Succeeded);
    }

    [Fact]
    public async Task Failing_open_lifts_no_refusal_and_excuses_no_bad_token()
    {
        using var client = Connect(options => options.WhenUnavailable = FailureMode.Open);
        using var revoked = Connect(options => (options.WhenUnavailable, options.Token) = (FailureMode.Open, "revoked"));

        Assert.Equal(ProblemCodes.QuotaExceeded, (await client.ClaimAsync("acme", "vm", "cpu", 11)).Problem?.Code);
        Assert.Equal(ProblemCodes.Unauthenticated, (await revoked.ClaimAsync("acme", "vm", "cpu", 1)).Problem?.Code);
        Assert.Equal(2, FaultyNetwork.Sent.Count);
    }

    [Fact]
    public async Task A_server_that_hangs_is_given_up_on_at_the_timeout_by_those_in_the_queue_too()
    {
        using var client = Connect(options => (options.MaxConcurrentRequests, options.DecisionTimeout) = (1, TimeSpan.FromSeconds(2)));
        FaultyNetwork.RequestsToStall = 2;
        var sent = client.ClaimAsync("acme", "a", "cpu", 1);
        await FaultyNetwork.StalledAsync();
        var queued = client.ClaimAsync("acme", "b", "cpu", 1);

        Time.Advance(TimeSpan.FromSeconds(2));

        Assert.All(await Task.WhenAll(sent, queued), result => Assert.Contains("within 2 seconds", result.Problem!.Detail, StringComparison.Ordinal));
    }

    [Fact]
    public async Task Disposing_ends_the_calls_under_way_and_does_not_fail_open()
    {
        var client = Connect(options => options.WhenUnavailable = FailureMode.Open);
        FaultyNetwork.RequestsToStall = 1;
        var call = client.ClaimAsync("acme", "vm", "cpu", 1);
        await FaultyNetwork.StalledAsync();

        client.Dispose();

        Assert.Equal("The client has been disposed.", (await call).Problem?.Detail);
    }

    [Fact]
    public void Bad_options_are_named_when_the_client_is_made()
    {
        Assert.Contains("Url", Assert.Throws<ArgumentException>(() => new HeadroomClient(new())).Message, StringComparison.Ordinal);
        Assert.Equal("MaxBatchSize", Assert.Throws<ArgumentOutOfRangeException>(() => Connect(options => options.MaxBatchSize = 1001)).ParamName);
        Assert.DoesNotContain(
            "secret", Assert.Throws<ArgumentException>(() => Connect(options => options.Token = "secret\nx")).Message, StringComparison.Ordinal);
    }
}
