namespace Headroom.Engine.Queueing;

/// <summary>
/// The jobs that wait to be decided. Tenants take turns and each has a bounded share, so a flood from one fills only
/// its own line. Sizes count operations.
/// </summary>
internal sealed class FairQueue(int capacity, int capacityPerTenant)
{
    private readonly object gate = new();
    private readonly Dictionary<string, Line> lines = [];
    private readonly Queue<Line> turns = new();
    private bool closed;
    private bool takerWaits;

    public int Count { get; private set; }

    /// <summary>Gives the reason if the job can't be taken.</summary>
    public string? TryAdd(string tenant, Job job)
    {
        lock (gate)
        {
            // A tenant with nothing waiting gets in beyond the capacity, up to twice it.
            var line = lines.GetValueOrDefault(tenant);
            if (closed || line?.Size >= capacityPerTenant || Count >= (line is null ? 2 * capacity : capacity))
            {
                return closed ? "The server is stopping." : "Too many requests are waiting.";
            }

            if (line is null)
            {
                lines[tenant] = line = new Line(tenant);
                turns.Enqueue(line);
            }

            line.Enqueue(job);
            line.Size += job.Operations.Count;
            Count += job.Operations.Count;
            if (takerWaits)
            {
                takerWaits = false;
                Monitor.Pulse(gate);
            }

            return null;
        }
    }

    /// <summary>Waits for jobs, and takes about <paramref name="size"/> operations of them. False once it is closed and empty.</summary>
    public bool Take(List<Job> batch, int size)
    {
        lock (gate)
        {
            while (turns.Count == 0 && !closed)
            {
                takerWaits = true;
                Monitor.Wait(gate);
            }

            while (size > 0 && turns.TryDequeue(out var line))
            {
                var job = line.Dequeue();
                batch.Add(job);
                size -= job.Operations.Count;
                line.Size -= job.Operations.Count;
                Count -= job.Operations.Count;
                if (line.Count > 0)
                {
                    turns.Enqueue(line);
                }
                else
                {
                    lines.Remove(line.Tenant);
                }
            }

            return batch.Count > 0;
        }
    }

    /// <summary>Takes no more jobs. Those already taken are still given out.</summary>
    public void Close()
    {
        lock (gate)
        {
            closed = true;
            Monitor.Pulse(gate);
        }
    }

    private sealed class Line(string tenant) : Queue<Job>
    {
        public string Tenant => tenant;

        public int Size { get; set; }
    }
}
