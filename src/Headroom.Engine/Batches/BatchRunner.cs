using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Engine.Caching;
using Headroom.Engine.Queueing;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Batches;

/// <summary>Decides a batch against a lane's cache, and commits it. One thread at a time uses it.</summary>
internal sealed class BatchRunner(IStore store, EngineClock clock, Pipeline pipeline, EngineOptions options)
{
    // A job that turns out to need more roots than this is given the lock on everything.
    private const int MostExtraRoots = 2;

    // A conflict costs a whole batch, so a lane goes back to deciding without locks only after this many batches that met no other.
    private const int Streak = 8;

    private readonly RecordCache cache = new(options.CacheRecords);
    private readonly Guesses guesses = new();

    // How far behind other lanes and replicas a batch without locks may be. Real time goes on while it is decided, and theirs with it.
    private readonly Duration mostLag = options.Clock is TestClock ? Duration.Zero : Duration.FromSeconds(1);
    private int batchesAlone = Streak;

    /// <summary>Nothing of the outcome holds until its <see cref="BatchOutcome.Durability"/> has completed.</summary>
    public BatchOutcome Run(List<Job> batch, bool lockAll) =>
        (store.IsShared && !lockAll && batchesAlone == Streak ? TryWithoutLocks(batch) : null) ?? RunWithLocks(batch, lockAll);

    // The operations on one claim, one usage id or one feature seldom need more than their own organization.
    private static bool IsPlain(Job job) => job is { IsTimedWork: false, IsResumed: false, ExtraRoots.Count: 0 }
        && job.Operations.All(operation => operation.Reads is not null || operation.IsQuickRead);

    private BatchOutcome RunWithLocks(List<Job> batch, bool lockAll)
    {
        var (transaction, workspace) = Begin(batch, lockAll);
        var committed = false;
        try
        {
            var now = clock.NotBefore(transaction.LatestTime);
            var outcome = RunJobs(batch, workspace, now);
            var writes = workspace.Changes(now);
            outcome.HasCommit = writes.Count > 0 || batch.Exists(job => job.MustCommit);
            outcome.Durability = outcome.HasCommit ? transaction.CommitAsync(writes, now.Microseconds()) : transaction.Durability;
            batchesAlone = workspace.MetOthers ? 0 : Math.Min(batchesAlone + 1, Streak);
            committed = true;
            return outcome;
        }
        finally
        {
            workspace.Close(committed);
            transaction.Dispose();
        }
    }

    // Null if the batch has to be run with locks, and nothing of this try was stored.
    private BatchOutcome? TryWithoutLocks(List<Job> batch)
    {
        var prefetch = new Prefetch(cache, guesses, batch);
        if (!batch.TrueForAll(IsPlain) || CachedVersions(prefetch.Organizations) is not { } versions)
        {
            return null;
        }

        using var transaction = store.BeginUnlocked();
        if (transaction is null)
        {
            return null;
        }

        var (workspace, committed) = (new Workspace(transaction, cache, prefetch.Organizations, mayBeStale: true), false);
        try
        {
            foreach (var root in versions.Keys)
            {
                workspace.Enter(root);
            }

            var guessed = prefetch.GuessOrRead(workspace);
            var now = clock.NotBefore(transaction.LatestTime);
            var outcome = RunJobs(batch, workspace, now);
            var premises = new Premises(cache.Incarnation, versions, guessed, (now + mostLag).Microseconds());
            var writes = workspace.Changes(now);
            outcome.HasCommit = writes.Count > 0;
            committed = transaction.TryCommit(premises, writes, now.Microseconds());
            return committed ? outcome : null;
        }
        catch (NeedsLockException)
        {
            return null;
        }
        finally
        {
            batchesAlone = committed ? Streak : 0;
            workspace.Close(committed);
        }
    }

    // A root is first read under its lock, which also brings the clock up to the time of its last change.
    private Dictionary<string, long>? CachedVersions(HashSet<string> organizations)
    {
        Dictionary<string, long> versions = new(organizations.Count + 1);
        foreach (var root in organizations.Append(Roots.Shared))
        {
            if (cache.Peek(root)?.Peek(OrganizationState.Table, "") is not { } slot)
            {
                return null;
            }

            versions[root] = ((OrganizationState?)slot.Record)?.Version ?? 0;
        }

        return versions;
    }

    private (IStoreTransaction, Workspace) Begin(List<Job> batch, bool lockAll)
    {
        if (store.IsShared)
        {
            return new Prefetch(cache, guesses, batch).Begin(store, lockAll);
        }

        var transaction = store.Begin(null, [], out _);
        cache.Follow(transaction.Incarnation);
        return (transaction, new Workspace(transaction, cache, locked: null, mayBeStale: false));
    }

    private BatchOutcome RunJobs(List<Job> batch, Workspace workspace, Instant now)
    {
        var budget = new WorkBudget(options.StepsPerBatch, options.Stopwatch);
        var outcome = new BatchOutcome(batch.Count);
        HashSet<string>? busyTenants = null;
        foreach (var job in batch)
        {
            budget.StartJob();
            if (budget.IsSpent || busyTenants?.Contains(pipeline.TenantOf(job)) == true)
            {
                outcome.Unfinished.Add((pipeline.TenantOf(job), job));
                continue;
            }

            workspace.Keep();
            try
            {
                var progress = pipeline.Run(job, workspace, now, budget);
                outcome.Advanced.Add((job, progress));
                if (job.IsDoneAt(progress) || job.IsTimedWork)
                {
                    outcome.Done.Add(job);
                }
                else
                {
                    var tenant = pipeline.TenantOf(job);
                    job.IsResumed = true;
                    (busyTenants ??= []).Add(tenant);
                    outcome.Unfinished.Add((tenant, job));
                }
            }
            catch (NeedsLockException needed) when (!workspace.IsUnlocked)
            {
                workspace.Rollback(0);
                if (needed.Root is { } root && job.ExtraRoots.Count < MostExtraRoots)
                {
                    job.ExtraRoots = job.ExtraRoots.Add(root);
                    outcome.NeedRoots.Add(job);
                }
                else
                {
                    outcome.NeedAllRoots.Add(job);
                }
            }
        }

        return outcome;
    }
}
