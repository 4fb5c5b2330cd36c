using System.Diagnostics;
using Headroom.Engine.Stores;
using Microsoft.Extensions.Logging;

namespace Headroom.Engine.Batches;

/// <summary>Load, decide, commit, answer. Jobs that arrive together share a transaction, and none is answered before it is durable.</summary>
internal sealed partial class Decider(IStore store, EngineClock clock, Pipeline pipeline, EngineOptions options, EngineMetrics metrics, ILogger logger)
{
    private readonly RecordCache cache = new(options.CacheRecords);
    private bool failing;

    public void Run(FairQueue queue)
    {
        for (List<Job> batch = []; queue.Take(batch, options.BatchSize); batch.Clear())
        {
            if (Decide(batch, lockAll: false) is { } wider)
            {
                Decide(wider, lockAll: true);
            }
        }
    }

    // Gives the jobs that need more locks than this batch had.
    private List<Job>? Decide(List<Job> batch, bool lockAll)
    {
        using var activity = EngineMetrics.Traces.StartActivity("headroom.batch")?.SetTag("headroom.batch.requests", batch.Count);
        List<Job>? wider = null;
        try
        {
            wider = Commit(batch, lockAll);
            failing = false;
        }
        catch (Exception fault)
        {
            // An outage is logged when it begins, not once for each request.
            if (!failing)
            {
                LogFailure(logger, fault);
            }

            failing = true;
            activity?.SetStatus(ActivityStatusCode.Error, fault.Message);
            var refusal = Refusal.Unavailable("The store can't answer. A write may or may not have been stored; repeating it is safe.");
            batch.ForEach(job => job.Refuse(refusal));
        }

        metrics.Answered(batch, wider);
        foreach (var job in wider is null ? batch : batch.Except(wider))
        {
            job.SetResult(job.Replies);
        }

        return wider;
    }

    private List<Job>? Commit(List<Job> batch, bool lockAll)
    {
        var (transaction, workspace) = Begin(batch, lockAll);
        var committed = false;
        try
        {
            List<Job>? wider = null;
            var now = clock.NotBefore(transaction.LatestTime);
            foreach (var job in batch)
            {
                var savepoint = workspace.Savepoint;
                try
                {
                    pipeline.Run(job, workspace, now);
                }
                catch (NeedsAllRootsException)
                {
                    workspace.Rollback(savepoint);
                    (wider ??= []).Add(job);
                }
            }

            var writes = workspace.Changes(now);
            if (writes.Count > 0 || batch.Exists(job => job.MustCommit))
            {
                transaction.Commit(writes, now.Microseconds());
            }

            committed = true;
            return wider;
        }
        finally
        {
            workspace.Close(committed);
            transaction.Dispose();
        }
    }

    private (IStoreTransaction, Workspace) Begin(List<Job> batch, bool lockAll)
    {
        if (store.IsShared)
        {
            return new Lookahead(cache, batch).Begin(store, lockAll);
        }

        var transaction = store.Begin(null, [], out _);
        return (transaction, new Workspace(transaction, cache, locked: null, mayBeStale: false));
    }

    [LoggerMessage(LogLevel.Error, "The store failed. Requests are answered 503 until it works again.")]
    private static partial void LogFailure(ILogger logger, Exception fault);
}
