namespace Headroom.Client.Outages;

/// <summary>Keeps usage that the server could not take, in memory, and sends it oldest first once the server is back.</summary>
internal sealed class UsageBuffer(HeadroomClient client, HeadroomClientOptions options) : IDisposable
{
    private const int ChunkSize = 500;

    private readonly Lock gate = new();
    private readonly LinkedList<LateUsage> records = [];
    private Task sending = Task.CompletedTask;
    private ITimer? timer;
    private long dropped;
    private long unreported;
    private bool closed;

    public int Count => records.Count;

    public long Dropped => Interlocked.Read(ref dropped);

    /// <summary>Returns false if nothing is kept: the buffer has no size, or the client is disposed.</summary>
    public bool Add(LateUsage usage)
    {
        lock (gate)
        {
            if (closed || options.MaxBufferedUsage == 0)
            {
                return false;
            }

            if (records.Count == options.MaxBufferedUsage)
            {
                records.RemoveFirst();
                Interlocked.Increment(ref dropped);
                unreported++;
            }

            records.AddLast(usage);
            timer ??= StartTimer();
            return true;
        }
    }

    /// <summary>Tries to send what is here now, after any round that is under way, and even if calls are paused.</summary>
    public Task FlushAsync()
    {
        lock (gate)
        {
            return sending = SendAfterAsync(sending, probeNow: true);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            closed = true;
            timer?.Dispose();
            ReportOverflow();
            if (records.Count > 0)
            {
                client.Logger.BufferAbandoned(records.Count);
                Interlocked.Add(ref dropped, records.Count);
                records.Clear();
            }
        }
    }

    // The timer serves all callers, so it must not keep the execution context or the trace of the first.
    private ITimer StartTimer()
    {
        using var flow = ExecutionContext.SuppressFlow();
        return client.Time.CreateTimer(_ => Tick(), null, options.ProbeInterval, options.ProbeInterval);
    }

    private void Tick()
    {
        lock (gate)
        {
            ReportOverflow();
            if (records.Count == 0)
            {
                timer?.Dispose();
                timer = null;
            }
            else if (sending.IsCompleted)
            {
                sending = SendAfterAsync(sending, probeNow: false);
            }
        }
    }

    private void ReportOverflow()
    {
        if (unreported > 0)
        {
            client.Logger.BufferOverflowed(unreported, options.MaxBufferedUsage);
            unreported = 0;
        }
    }

    private async Task SendAfterAsync(Task earlier, bool probeNow)
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
        List<LinkedListNode<LateUsage>> waiting = [];
        lock (gate)
        {
            for (var node = records.First; node is not null; node = node.Next)
            {
                waiting.Add(node);
            }
        }

        if (waiting.Count == 0)
        {
            return;
        }

        if (probeNow)
        {
            client.Breaker.ProbeNow();
        }

        // The first goes alone, since only one call may probe a server that was down.
        if (!await TrySendAsync(waiting[0]).ConfigureAwait(false) && client.IsPaused)
        {
            return;
        }

        foreach (var chunk in waiting.Skip(1).Chunk(ChunkSize))
        {
            if (!(await Task.WhenAll(chunk.Select(TrySendAsync)).ConfigureAwait(false)).Contains(true))
            {
                return;
            }
        }
    }

    private async Task<bool> TrySendAsync(LinkedListNode<LateUsage> node)
    {
        // It has been dropped since this round began.
        if (node.List is null)
        {
            return true;
        }

        Problem? problem;
        try
        {
            problem = (await node.Value.SendLateAsync(client).ConfigureAwait(false)).Problem;
        }
        catch (Exception fault)
        {
            // Nobody awaits the timer, so an exception from the user's own HTTP handler is treated as an outage.
            problem = Response.Unavailable(fault.Message).Fault;
        }

        // These say nothing against the record, and may pass.
        if (problem is { Status: 401 or >= 500 })
        {
            return false;
        }

        lock (gate)
        {
            if (node.List is not null)
            {
                records.Remove(node);
                if (problem is not null)
                {
                    Interlocked.Increment(ref dropped);
                    client.Logger.BufferedUsageRejected(node.Value, problem.Detail);
                }
            }
        }

        return true;
    }
}
