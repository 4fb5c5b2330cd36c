using Headroom.Core.Values;
using Headroom.Engine.Queueing;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Batches;

/// <summary>Runs jobs on snapshots, beside the decisions. Each tenant has a share of them, so that one can't take them all.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Its semaphores never make a handle.")]
internal sealed class LongReads(IStore store, EngineClock clock, Pipeline pipeline, EngineMetrics metrics)
{
    private const int AtOnce = 8;
    private const int AtOncePerTenant = 2;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim all = new(AtOnce);
    private readonly Dictionary<string, (SemaphoreSlim Slots, int Users)> shares = [];

    public async Task<Reply> RunAsync(Job job, CancellationToken canceled)
    {
        var tenant = pipeline.TenantOf(job);
        var share = CountUser(tenant, 1);
        try
        {
            using var waiting = CancellationTokenSource.CreateLinkedTokenSource(canceled);
            waiting.CancelAfter(Patience);
            Task ReadAsync() => StoreThreads.RunAsync(() => Read(job, canceled));
            await WithSlotAsync(share, () => WithSlotAsync(all, ReadAsync, waiting.Token), waiting.Token);
        }
        catch (OperationCanceledException) when (canceled.IsCancellationRequested)
        {
            job.Refuse(Refusal.Unavailable("The request was canceled."));
        }
        catch (OperationCanceledException)
        {
            metrics.Shed(job);
            job.Refuse(Refusal.PartlyUnavailable("Too many long reads are running."));
        }
        catch (StoreException)
        {
            metrics.StoreFailed();
            job.Refuse(Refusal.Unavailable("The store can't answer."));
        }
        finally
        {
            CountUser(tenant, -1);
        }

        return job.Replies[0];
    }

    private static async Task WithSlotAsync(SemaphoreSlim slots, Func<Task> work, CancellationToken waiting)
    {
        await slots.WaitAsync(waiting);
        try
        {
            await work();
        }
        finally
        {
            slots.Release();
        }
    }

    // A tenant has an entry only while it has reads that run or wait.
    private SemaphoreSlim CountUser(string tenant, int change)
    {
        lock (shares)
        {
            var (slots, users) = shares.Remove(tenant, out var share) ? share : (new SemaphoreSlim(AtOncePerTenant), 0);
            if (users + change > 0)
            {
                shares[tenant] = (slots, users + change);
            }

            return slots;
        }
    }

    private void Read(Job job, CancellationToken canceled)
    {
        using var snapshot = new CancelableReader(store.Snapshot(), canceled);
        pipeline.Run(job, Workspace.Reading(snapshot), clock.NotBefore(snapshot.LatestTime), WorkBudget.Unlimited);
    }
}
