using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using Headroom.Core.Calendar;
using Headroom.Core.Outbox;
using Headroom.Engine.Access;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Outbox;

/// <summary>Takes due messages to their channels, several at a time and never on the deciding thread.</summary>
internal sealed class OutboxSender(HeadroomEngine engine, IStore store)
{
    private const int Page = 256;
    private const int LongestError = 500;
    private static readonly TimeSpan DeliveryTimeout = (Messages.Lease / 2).ToTimeSpan();
    private static readonly TimeSpan PresumedDead = TimeSpan.FromSeconds(5);
    private readonly ConcurrentDictionary<string, ChannelQueue> queues = new();
    private readonly ConcurrentDictionary<RowKey, Task> queued = new();
    private readonly ConcurrentDictionary<Row, bool> abandoned = new();

    /// <summary>Adds the messages that are due to their channels' queues, without waiting for any delivery.</summary>
    public async Task DispatchAsync(CancellationToken stop)
    {
        var started = Stopwatch.GetTimestamp();
        if (!await EnqueueDueAsync(stop))
        {
            // Other channels' messages may lie behind one channel's backlog, so each scan reads all of it. Pausing for as long as the scan
            // took keeps scanning to half of the time at most.
            await Task.Delay(Stopwatch.GetElapsedTime(started), stop);
        }
    }

    /// <summary>Returns once each message that is due has been tried, those that deliveries post included.</summary>
    public async Task DrainAsync()
    {
        List<Row> tried = [];
        for (var waitingSince = Stopwatch.GetTimestamp(); ;)
        {
            var (due, leased) = await store.ReadAsync(snapshot => (Due(snapshot, null), store.IsShared ? Leased(snapshot) : []));
            if (!queued.IsEmpty || (due.Count > 0 && !due.SequenceEqual(tried)))
            {
                await EnqueueDueAsync(default);
                await Task.WhenAll(queued.Values);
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

    // A row that can't be read has no channel. Its delivery fails alone, and is logged.
    private static string ChannelOf(byte[] body)
    {
        try
        {
            return (RecordJson.Read(body, typeof(Envelope)) as Envelope)?.Channel ?? "";
        }
        catch (JsonException)
        {
            return "";
        }
    }

    // Returns whether the queues had room for all the messages that are due.
    private async Task<bool> EnqueueDueAsync(CancellationToken stop)
    {
        var (after, allFit) = (default(Row?), true);
        do
        {
            (var found, after) = await store.ReadAsync(snapshot => NotQueued(snapshot, after));
            foreach (var (key, channel) in found)
            {
                allFit &= TryEnqueue(key, queues.GetOrAdd(channel, _ => new()), stop);
            }
        }
        while (after is not null && !stop.IsCancellationRequested);

        return allFit;
    }

    private bool TryEnqueue(RowKey key, ChannelQueue queue, CancellationToken stop)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (!queued.TryAdd(key, done.Task))
        {
            return true;
        }

        var delivery = queue.TryRun(() => DeliverAsync(key), stop);
        _ = LeaveAfterAsync(delivery ?? Task.CompletedTask, key, done);
        return delivery is not null;
    }

    private async Task LeaveAfterAsync(Task delivery, RowKey key, TaskCompletionSource done)
    {
        await delivery.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        queued.TryRemove(key, out _);
        done.SetResult();
    }

    private List<Row> Due(IStoreReader snapshot, Row? after) =>
        snapshot.ByTime(Message.Unsent.Kind, engine.Now.Microseconds(), after, Page);

    // Reads one page of the messages that are due. It also returns the last row, if another page may follow.
    private (List<(RowKey Key, string Channel)> Found, Row? Last) NotQueued(IStoreReader snapshot, Row? after)
    {
        var page = Due(snapshot, after);
        List<RowKey> keys = [.. page.Select(row => row.Key).Where(key => !queued.ContainsKey(key))];
        var bodies = keys.Count == 0 ? [] : snapshot.Get(keys);
        return ([.. keys.Zip(bodies, (key, body) => (key, ChannelOf(body!)))], page.Count == Page ? page[^1] : null);
    }

    private List<Row> Leased(IStoreReader snapshot)
    {
        // A message may be finished between the two reads, and then has no body.
        static bool IsLeased(byte[]? body) => body is not null && RecordJson.Read(body, typeof(Message)) is Message { IsLeased: true };

        var now = engine.Now;
        var soon = snapshot.ByTime(Message.Unsent.Kind, (now + Messages.Lease).Microseconds(), RowTimes.LastAt(now), int.MaxValue);
        var bodies = soon.Count == 0 ? [] : snapshot.Get([.. soon.Select(row => row.Key)]);
        return [.. soon.Where((row, i) => !abandoned.ContainsKey(row) && IsLeased(bodies[i]))];
    }

    private async Task DeliverAsync(RowKey key)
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

    private async Task<string?> SendAsync(Message message)
    {
        if (engine.Options.Channels.FirstOrDefault(channel => channel.Name == message.Channel) is not { } channel)
        {
            return $"This server has no channel {message.Channel} set up.";
        }

        using var timeout = new CancellationTokenSource(DeliveryTimeout);
        try
        {
            await channel.DeliverAsync(message, timeout.Token).WaitAsync(timeout.Token);
            return null;
        }
        catch (OperationCanceledException)
        {
            return "No answer came in time.";
        }
        catch (Exception fault)
        {
            return fault.Message[..Math.Min(fault.Message.Length, LongestError)];
        }
    }

    // The part of a stored message that is needed to choose its queue.
    private sealed record Envelope(string? Channel);
}
