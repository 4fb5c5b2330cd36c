using Headroom.Core.Values;

namespace Headroom.Engine.Queueing;

/// <summary>
/// The jobs that wait to be decided. Each tenant has a bounded queue of its own and the tenants take turns, so a flood from
/// one fills only its own queue. Sizes count operations.
/// </summary>
internal sealed class FairQueue(int capacity, int capacityPerTenant)
{
    private readonly object gate = new();
    private readonly Dictionary<string, TenantQueue> queues = [];
    private readonly Queue<TenantQueue> rotation = new();
    private readonly List<TenantQueue> skipped = [];
    private bool closed;
    private bool takerWaits;

    public int Count { get; private set; }

    /// <summary>Gives the reason if the job can't be taken.</summary>
    public Refusal? TryAdd(string tenant, Job job)
    {
        lock (gate)
        {
            // A tenant with nothing waiting gets in beyond the capacity, up to twice it. Timed work limits its own number.
            var queue = queues.GetValueOrDefault(tenant);
            var isFull = queue?.Size >= capacityPerTenant || Count >= (queue is null ? 2 * capacity : capacity);
            if (closed || (isFull && !job.IsTimedWork))
            {
                return closed
                    ? Refusal.Unavailable("The server is stopping.")
                    : Refusal.Unavailable("Too many requests are waiting.") with { IsPartial = queue is not null };
            }

            Reserve(tenant, job).Added.Enqueue(job);
            if (takerWaits)
            {
                takerWaits = false;
                Monitor.Pulse(gate);
            }

            return null;
        }
    }

    /// <summary>Returns jobs that a batch has not finished, ahead of their tenants' other jobs. Only the taker may call it.</summary>
    public void PutBack(List<(string Tenant, Job Job)> jobs)
    {
        lock (gate)
        {
            var owners = jobs.ConvertAll(each => Reserve(each.Tenant, each.Job));
            for (var i = jobs.Count - 1; i >= 0; i--)
            {
                (owners[i].Returned ??= []).Push(jobs[i].Job);
            }
        }
    }

    /// <summary>Waits for jobs, and takes about <paramref name="size"/> operations of them. False once it is closed and empty.</summary>
    public bool Take(List<Job> batch, int size)
    {
        lock (gate)
        {
            while (rotation.Count == 0 && !closed)
            {
                takerWaits = true;
                Monitor.Wait(gate);
            }

            while (size > 0 && rotation.TryDequeue(out var queue))
            {
                var job = queue.Returned?.Count > 0 ? queue.Returned.Pop() : queue.Added.Dequeue();
                batch.Add(job);
                (size, queue.Size, Count) = (size - job.Size, queue.Size - job.Size, Count - job.Size);
                if (queue.Size == 0)
                {
                    queues.Remove(queue.Tenant);
                }
                else if (job.IsResumed)
                {
                    // It is likely to be put back again, and so would every job of this tenant that was taken with it.
                    skipped.Add(queue);
                }
                else
                {
                    rotation.Enqueue(queue);
                }
            }

            skipped.ForEach(rotation.Enqueue);
            skipped.Clear();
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

    private TenantQueue Reserve(string tenant, Job job)
    {
        if (!queues.TryGetValue(tenant, out var queue))
        {
            queues[tenant] = queue = new(tenant);
            rotation.Enqueue(queue);
        }

        queue.Size += job.Size;
        Count += job.Size;
        return queue;
    }

    private sealed class TenantQueue(string tenant)
    {
        public string Tenant => tenant;

        public Queue<Job> Added { get; } = new();

        public Stack<Job>? Returned { get; set; }

        public int Size { get; set; }
    }
}
