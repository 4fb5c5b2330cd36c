using System.Diagnostics;
using Headroom.Core.Values;
using Headroom.Engine.Queueing;
using Headroom.Engine.Stores;
using Microsoft.Extensions.Logging;

namespace Headroom.Engine.Batches;

/// <summary>
/// Load, decide, commit, answer. Jobs that arrive together share a transaction, and none is answered before it is durable. Where the
/// store allows it, the next batch is decided while the last is synced.
/// </summary>
internal sealed partial class Decider(BatchRunner runner, bool isLocal, EngineOptions options, EngineMetrics metrics, ILogger logger)
{
    private const int SmallBatch = 16;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly Refusal Outage =
        Refusal.Unavailable("The store can't answer. A write may or may not have been stored; repeating it is safe.");

    private readonly Lock deciding = new();
    private readonly List<(string Tenant, Job Job)> unfinished = [];
    private Task answering = Task.CompletedTask;
    private int unanswered;
    private volatile bool isBusy;
    private volatile bool failing;

    public void Run(FairQueue queue)
    {
        for (List<Job> batch = []; queue.Take(batch, SizeOfNext(queue)); batch.Clear())
        {
            isBusy = true;
            Task? awaited;
            lock (deciding)
            {
                // Each try at a silent store takes seconds, which must not add up for those at the back of the queue.
                if (failing && batch.TrueForAll(job => Stopwatch.GetElapsedTime(job.Arrived) > Patience))
                {
                    Refuse(batch, Outage);
                }
                else
                {
                    Decide(batch, lockAll: false);
                }

                if (unfinished.Count > 0)
                {
                    queue.PutBack(unfinished);
                    unfinished.Clear();
                }

                // Deciding further ahead would let a flood get past the queue's bounds and turns.
                awaited = Volatile.Read(ref unanswered) > options.BatchSize ? answering : null;
            }

            isBusy = false;
            awaited?.Wait();
        }

        answering.Wait();
    }

    /// <summary>
    /// Decides a read on the caller's thread, if no batch is under way and the store is in this process. It needs no
    /// commit to share, and handing it to another thread would cost more than deciding it. False if it has to be queued.
    /// </summary>
    public bool TryNow(Job job)
    {
        if (!isLocal || isBusy || !deciding.TryEnter(millisecondsTimeout: 1))
        {
            return false;
        }

        try
        {
            Decide([job], lockAll: false);
            return unfinished.Count == 0;
        }
        finally
        {
            unfinished.Clear();
            deciding.Exit();
        }
    }

    // Batches that share a sync can be small. Then deciding, syncing and answering overlap, instead of each waiting for one crowd.
    private int SizeOfNext(FairQueue queue) =>
        isLocal ? Math.Min(Math.Max(SmallBatch, queue.Count / 4), options.BatchSize) : options.BatchSize;

    private void Decide(List<Job> batch, bool lockAll)
    {
        using var activity = EngineMetrics.Traces.StartActivity("headroom.batch")?.SetTag("headroom.batch.requests", batch.Count);
        BatchOutcome outcome;
        try
        {
            outcome = runner.Run(batch, lockAll);

            // A job may go on in a later batch only from what is sure to be stored.
            if (outcome.Done.Count == batch.Count && !outcome.Durability.IsCompleted)
            {
                Interlocked.Add(ref unanswered, outcome.Size);
                answering = outcome.Durability.ContinueWith(_ => AnswerOrRefuse(outcome), TaskScheduler.Default);
                return;
            }

            outcome.Durability.GetAwaiter().GetResult();
        }
        catch (Exception fault) when (batch.Count > 1 && fault is not StoreException { Kind: StoreFault.Outage })
        {
            // A record that can't be reached, read or stored fails only the requests that touch it.
            batch.ForEach(job => Decide([job], lockAll));
            return;
        }
        catch (Exception fault)
        {
            activity?.SetStatus(ActivityStatusCode.Error, fault.Message);
            Refuse(batch, Report(fault));
            return;
        }

        Accept(outcome);
        unfinished.AddRange(outcome.Unfinished);
        if (outcome.NeedRoots.Count > 0)
        {
            Decide(outcome.NeedRoots, lockAll: false);
        }

        if (outcome.NeedAllRoots.Count > 0)
        {
            Decide(outcome.NeedAllRoots, lockAll: true);
        }
    }

    private void AnswerOrRefuse(BatchOutcome outcome)
    {
        Interlocked.Add(ref unanswered, -outcome.Size);
        if (outcome.Durability.Exception is { } fault)
        {
            Refuse(outcome.Done, Report(fault.InnerException!));
        }
        else
        {
            Accept(outcome);
        }
    }

    private void Accept(BatchOutcome outcome)
    {
        // A full disk still answers reads, so only a commit ends an outage.
        if (failing && outcome.HasCommit)
        {
            failing = false;
            LogRecovery(logger);
        }

        outcome.Advanced.ForEach(each => each.Job.Progress = each.Progress);
        Answer(outcome.Done);
    }

    private void Refuse(List<Job> jobs, Refusal refusal)
    {
        jobs.ForEach(job => job.Refuse(refusal));
        Answer(jobs);
    }

    private void Answer(List<Job> jobs)
    {
        metrics.Answered(jobs);
        foreach (var job in jobs)
        {
            job.SetResult(job.Replies);
        }
    }

    private Refusal Report(Exception fault)
    {
        if (fault is not StoreException { Kind: not StoreFault.Rejection })
        {
            LogFault(logger, fault);
            return Pipeline.Fault;
        }

        // An outage is logged when it begins, not once for each request.
        if (!failing)
        {
            failing = true;
            LogOutage(logger, fault.Message);
        }

        return Outage;
    }

    [LoggerMessage(LogLevel.Error, "The store failed, and requests are answered 503 until it works again: {Cause}")]
    private static partial void LogOutage(ILogger logger, string cause);

    [LoggerMessage(LogLevel.Information, "The store works again.")]
    private static partial void LogRecovery(ILogger logger);

    [LoggerMessage(LogLevel.Error, "A request's records could not be read or stored.")]
    private static partial void LogFault(ILogger logger, Exception fault);
}
