using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Headroom.Client.Tests;

public class BufferTests : NetworkTests
{
    private readonly ErrorLog errors = new();

    [Fact]
    public async Task Usage_from_an_outage_is_sent_later_under_its_id_and_counts_in_the_period_of_its_own_time()
    {
        using var client = FailingOpen();
        await Server.Clock("2026-01-31T23:59:58Z");
        Time.SetUtcNow(new(2026, 1, 31, 23, 59, 58, TimeSpan.Zero));
        await using var granted = await client.HoldAsync("acme", "tokens", 100);
        FaultyNetwork.IsDown = true;
        Assert.True(await client.RecordUsageAsync("acme", "tokens", 20_000, id: "job") is { FailedOpen: true, Buffered: true });
        await using var hold = await client.HoldAsync("acme", "tokens", 100);
        Assert.True(await hold.SettleAsync(70) is { Succeeded: false, Buffered: true });
        await granted.SettleAsync(3);

        await Server.Clock("2026-02-01T00:00:03Z");
        FaultyNetwork.IsDown = false;
        Time.Advance(TimeSpan.FromSeconds(5));
        await Patience.Until(() => client.BufferedUsage == 0);

        await Server.Quota("acme", "tokens").Has("{used: 0, held: 0}");
        foreach (var (id, amount) in new[] { ("job", 20_000), (hold.Id, 70), (granted.Id, 3) })
        {
            var same = $"{{id: '{id}', resources: {{tokens: {amount}}}, enforce: false, time: '2026-01-31T23:59:58Z'}}";
            await Server.Post("acme/usage", same).Has("{duplicate: true}");
        }
    }

    [Fact]
    public async Task What_arrived_though_its_answer_was_lost_counts_once()
    {
        using var client = FailingOpen(options => options.FailuresBeforePause = 0);
        FaultyNetwork.AnswersToLose = int.MaxValue;
        await client.RecordUsageAsync("acme", "tokens", 1);
        await using var hold = await client.HoldAsync("acme", "tokens", 100);
        await hold.SettleAsync(10);
        Assert.False(await client.FlushAsync());
        Assert.Equal((true, 2), (hold.FailedOpen, client.BufferedUsage));
        FaultyNetwork.AnswersToLose = 0;

        Assert.True(await client.FlushAsync());

        Assert.Equal(0, client.DroppedUsage);
        await Server.Quota("acme", "tokens").Has("{used: 11, held: 0}");
    }

    [Fact]
    public async Task A_full_buffer_drops_the_oldest_and_says_so()
    {
        using var client = FailingOpen();
        FaultyNetwork.IsDown = true;
        for (var i = 0; i < 10_002; i++)
        {
            await client.RecordUsageAsync("acme", "tokens", i < 2 ? 1_000_000 : 1);
        }

        Assert.Equal((10_000, 2), (client.BufferedUsage, client.DroppedUsage));
        FaultyNetwork.IsDown = false;
        Time.Advance(TimeSpan.FromSeconds(5));
        await Patience.Until(() => client.BufferedUsage == 0);

        await Server.Quota("acme", "tokens").Has("{used: 10000}");
        Assert.Contains("The oldest 2 records of usage were dropped, since the buffer holds only 10000.", errors.Lines);
    }

    [Fact]
    public async Task A_record_that_is_rejected_is_reported_and_holds_up_no_other()
    {
        using var client = FailingOpen();
        FaultyNetwork.IsDown = true;
        await client.RecordUsageAsync("nobody", "tokens", 1, id: "first");
        await client.RecordUsageAsync("acme", "tokens", 2);
        FaultyNetwork.IsDown = false;

        Assert.True(await client.FlushAsync());

        Assert.Equal(1, client.DroppedUsage);
        Assert.Contains(errors.Lines, line => line.StartsWith("The buffered usage first in nobody", StringComparison.Ordinal));
        await Server.Quota("acme", "tokens").Has("{used: 2}");
    }

    [Fact]
    public async Task Usage_from_a_clock_that_is_far_ahead_counts_at_the_servers_time()
    {
        using var client = FailingOpen();
        Time.Advance(TimeSpan.FromHours(1));
        FaultyNetwork.IsDown = true;
        await client.RecordUsageAsync("acme", "tokens", 2);
        FaultyNetwork.IsDown = false;

        await client.FlushAsync();

        await Server.Quota("acme", "tokens").Has("{used: 2}");
    }

    [Fact]
    public async Task Only_what_was_used_is_kept()
    {
        using HeadroomClient open = FailingOpen(), closed = Connect();
        await using var granted = await closed.HoldAsync("acme", "tokens", 100);
        FaultyNetwork.IsDown = true;

        await open.RecordUsageAsync("acme", new() { Id = "asked", Resources = Given.Of("tokens", 1) }, dryRun: true);
        await (await open.HoldAsync("acme", "tokens", 20)).DisposeAsync();
        await open.RecordUsageAsync("acme", new() { Id = "done", Resources = Given.Of("tokens", 300), Enforce = false });
        await closed.RecordUsageAsync("acme", "tokens", 4_000);
        await granted.SettleAsync(50_000);
        FaultyNetwork.IsDown = false;
        await Task.WhenAll(open.FlushAsync(), closed.FlushAsync());

        await Server.Quota("acme", "tokens").Has("{used: 50300, held: 0}");
    }

    [Theory]
    [InlineData(false, 5, 0)]
    [InlineData(true, 0, 5)]
    public async Task Disposing_sends_what_is_left_or_reports_its_loss(bool staysDown, int used, int dropped)
    {
        var client = FailingOpen();
        FaultyNetwork.IsDown = true;
        for (var i = 0; i < 5; i++)
        {
            await client.RecordUsageAsync("acme", "tokens", 1);
        }

        FaultyNetwork.IsDown = staysDown;
        await client.DisposeAsync();

        await Server.Quota("acme", "tokens").Has($"{{used: {used}}}");
        Assert.Equal((dropped, staysDown), (client.DroppedUsage, errors.Lines.Contains("The client was disposed with 5 records of usage unsent.")));
    }

    private HeadroomClient FailingOpen(Action<HeadroomClientOptions>? configure = null) => Connect(options =>
    {
        (options.WhenUnavailable, options.Logger) = (FailureMode.Open, errors);
        configure?.Invoke(options);
    });

    private sealed class ErrorLog : ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = [];

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            Lines.Enqueue(formatter(state, exception));
    }
}
