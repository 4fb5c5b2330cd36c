using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Outbox;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Engine.Access;
using Headroom.Engine.Outbox;
using Headroom.Engine.Stores;
using Microsoft.Extensions.Logging;

namespace Headroom.Engine.Timers;

/// <summary>
/// Finds what is due and has it done. The work itself is an ordinary batch under the root's lock, which finds nothing
/// to do if another replica was first; so each timer fires once, whoever runs this.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Its semaphore never makes a handle.")]
internal sealed partial class TimerService(HeadroomEngine engine, IStore store, ILogger logger)
{
    private const int Page = 256;
    private readonly OutboxSender outbox = new(engine, store);
    private readonly Housekeeping housekeeping = new(engine, store);
    private readonly SemaphoreSlim advancing = new(1);

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(
        RepeatAsync(FireDueAsync, TimeSpan.FromMilliseconds(250), stop),
        RepeatAsync(RollOutCatalogAsync, TimeSpan.FromMilliseconds(500), stop),
        RepeatAsync(outbox.DispatchAsync, TimeSpan.FromMilliseconds(500), stop),
        RepeatAsync(housekeeping.RunAsync, TimeSpan.FromSeconds(10), stop));

    public async Task DrainAsync()
    {
        await RollOutCatalogAsync(default);
        await FireDueAsync(default);
        await outbox.DrainAsync();
    }

    public async Task AdvanceAsync(Instant to)
    {
        var clock = engine.Options.Clock as TestClock ?? throw new InvalidOperationException("Only a test clock can be moved.");
        await advancing.WaitAsync();
        try
        {
            await DrainAsync();
            for (var time = engine.Now; time < to; time = engine.Now)
            {
                var due = await store.ReadAsync(snapshot => FirstDueAfter(snapshot, time, to));
                clock.Set((Times.Sooner(due, to) ?? to).ToDateTimeOffset());
                await DrainAsync();
            }

            await housekeeping.RunAsync(default);
            if (!await engine.IsReadyAsync())
            {
                throw new StoreException("The time could not be stored.");
            }
        }
        finally
        {
            advancing.Release();
        }
    }

    private static Instant? FirstDueAfter(IStoreReader snapshot, Instant time, Instant until)
    {
        var after = RowTimes.LastAt(time);
        return new Table[] { NextDue.Table, Message.Unsent }
            .SelectMany(table => snapshot.ByTime(table.Kind, until.Microseconds(), after, 1))
            .Min(row => (Instant?)Times.FromMicroseconds(row.Time!.Value));
    }

    // Each pass gives every root that is due one turn, so a root with much to do delays no other's timers.
    private async Task FireDueAsync(CancellationToken stop)
    {
        Task<List<Row>> Due(Row? after) =>
            store.ReadAsync(snapshot => snapshot.ByTime(NextDue.Table.Kind, engine.Now.Microseconds(), after, Page));
        for (var isUnfinished = true; isUnfinished;)
        {
            isUnfinished = false;
            for (Row? after = null; !stop.IsCancellationRequested && await Due(after) is [.., var last] page; after = last)
            {
                isUnfinished |= await engine.RunTimersAsync(page.Select(row => row.Key.Root));
            }
        }
    }

    private async Task RollOutCatalogAsync(CancellationToken stop)
    {
        if (await store.ReadAsync(snapshot => snapshot.Get(new RowKey(Roots.Shared, CatalogRollout.Table.Kind, ""))) is not { } body)
        {
            return;
        }

        // An organization that needs more than one turn is left due, and so is taken up by the timers.
        Task<List<Row>> Organizations(Row? after) =>
            store.ReadAsync(snapshot => snapshot.ByTime(Scope.Organizations.Kind, long.MaxValue, after, Page));
        for (Row? after = null; await Organizations(after) is [.., var last] page; after = last)
        {
            stop.ThrowIfCancellationRequested();
            await engine.RunTimersAsync(page.Select(row => row.Key.Root));
        }

        var rollout = RecordJson.Read(body, typeof(CatalogRollout));
        Ensure(await engine.RunAsync(Credential.System, Operation.Global(Permission.Operate, platform =>
        {
            if (rollout.Equals(platform.Shared.Get(CatalogRollout.Table)))
            {
                platform.Shared.Set(CatalogRollout.Table, "", null);
            }

            return Reply.NoContent();
        })));
    }

    private static void Ensure(Reply reply)
    {
        if (reply.Problem is { Code: ProblemCodes.Unavailable } problem)
        {
            throw new StoreException(problem.Detail);
        }
    }

    private async Task RepeatAsync(Func<CancellationToken, Task> work, TimeSpan pause, CancellationToken stop)
    {
        for (var failing = false; !stop.IsCancellationRequested;)
        {
            try
            {
                await Task.Delay(pause, stop);
                await work(stop);
                failing = false;
            }
            catch (Exception fault) when (!stop.IsCancellationRequested)
            {
                if (!failing)
                {
                    LogFailure(logger, fault.Message);
                }

                failing = true;
            }
            catch (Exception fault) when (fault is OperationCanceledException or StoreException)
            {
                return;
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Timed work failed, and will be tried again: {Cause}")]
    private static partial void LogFailure(ILogger logger, string cause);
}
