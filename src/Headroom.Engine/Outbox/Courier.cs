using System.Collections.Concurrent;
using System.Diagnostics;
using Headroom.Engine.Access;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Outbox;

/// <summary>Takes due messages to their channels, several at a time and never on the deciding thread.</summary>
internal sealed class Courier(HeadroomEngine engine, IStore store)
{
    private const int MaxUnderWay = 64;
    private static readonly TimeSpan Patience = (Messages.Lease / 2).ToTimeSpan();
    private static readonly TimeSpan PresumedDead = TimeSpan.FromSeconds(5);
    private readonly ConcurrentDictionary<RowKey, Task> underWay = new();
    private readonly ConcurrentDictionary<Row, bool> abandoned = new();

    /// <summary>Starts every delivery that is due, waiting only when too many are under way.</summary>
    public async Task DispatchAsync(CancellationToken stop)
    {
        for (Row? after = null; !stop.IsCancellationRequested && await DueAsync(after) is [.., var last] page; after = last)
        {
            foreach (var (key, _, _) in page)
            {
                while (underWay.Count >= MaxUnderWay)
                {
                    await Task.WhenAny([.. underWay.Values, Task.Delay(TimeSpan.FromSeconds(1), stop)]);
                    stop.ThrowIfCancellationRequested();
                }

                var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                if (underWay.TryAdd(key, done.Task))
                {
                    _ = DeliverAsync(key, done);
                }
            }
        }
    }

    /// <summary>Returns once each message that is due has been tried, those that deliveries post included.</summary>
    public async Task DrainAsync()
    {
        List<Row> tried = [];
        for (var waitingSince = Stopwatch.GetTimestamp(); ;)
        {
            var (due, leased) = await store.ReadAsync(snapshot => (Due(snapshot, null), store.IsShared ? Leased(snapshot) : []));
            if (!underWay.IsEmpty || !(due.Count == 0 || due.SequenceEqual(tried)))
            {
                await DispatchAsync(default);
                await Task.WhenAll(underWay.Values);
                (tried, waitingSince) = (due, Stopwatch.GetTimestamp());
            }
            else if (leased.Count == 0)
            {
                return;
            }
            else if (Stopwatch.GetElapsedTime(waitingSince) < PresumedDead)
            {
                // Another replica is delivering. A test clock that moved on now would end its lease, and send the message twice.
                await Task.Delay(10);
            }
            else
            {
                leased.ForEach(row => abandoned[row] = true);
            }
        }
    }

    private Task<List<Row>> DueAsync(Row? after) => store.ReadAsync(snapshot => Due(snapshot, after));

    private List<Row> Due(IStoreReader snapshot, Row? after) => snapshot.ByTime(Tables.Outbox.Kind, engine.Now.Microseconds(), after, 256);

    private List<Row> Leased(IStoreReader snapshot)
    {
        var after = new Row(new(KeyRange.Last, 0, ""), null, engine.Now.Microseconds());
        var soon = snapshot.ByTime(Tables.Outbox.Kind, (engine.Now + Messages.Lease).Microseconds(), after, int.MaxValue);
        var bodies = soon.Count == 0 ? [] : snapshot.Get([.. soon.Select(row => row.Key)]);
        return [.. soon.Where((row, i) => !abandoned.ContainsKey(row) && RecordJson.Read(bodies[i]!, typeof(Message)) is Message { IsLeased: true })];
    }

    private async Task DeliverAsync(RowKey key, TaskCompletionSource done)
    {
        try
        {
            var taken = await engine.RunAsync(Credential.System, Operation.Under(key.Root, platform =>
                Reply.Ok(Messages.Take(platform.State.Root(key.Root), key.Key, platform.Now))));
            if (taken is { Problem: null, Value: { } message })
            {
                // If this can't be stored the lease runs out, and the message is sent again.
                var error = await SendAsync(message);
                await engine.RunAsync(Credential.System, Operation.Under(key.Root, platform =>
                {
                    Messages.Report(platform.State.Root(key.Root), key.Key, new Attempt(platform.Now, error));
                    return Reply.NoContent();
                }));
            }
        }
        finally
        {
            underWay.TryRemove(key, out _);
            done.SetResult();
        }
    }

    private async Task<string?> SendAsync(Message message)
    {
        if (engine.Options.Channels.FirstOrDefault(channel => channel.Name == message.Channel) is not { } channel)
        {
            return $"This server has no channel {message.Channel} set up.";
        }

        using var patience = new CancellationTokenSource(Patience);
        try
        {
            await channel.DeliverAsync(message, patience.Token).WaitAsync(patience.Token);
            return null;
        }
        catch (Exception fault)
        {
            return fault is OperationCanceledException ? "No answer came in time." : fault.Message[..Math.Min(fault.Message.Length, 500)];
        }
    }
}
