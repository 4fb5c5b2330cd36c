using Headroom.Core.Values;
using Headroom.Engine.Queueing;
using Headroom.Engine.Stores;
using Microsoft.Extensions.Logging;

namespace Headroom.Engine.Batches;

/// <summary>
/// A queue, and the thread that decides it. A shared store gets several, so that one decides while another waits for
/// the database. They know no more of each other than replicas do; keeping a tenant to one only keeps its cache current.
/// </summary>
internal sealed class Lane
{
    private readonly FairQueue queue;
    private readonly Decider decider;
    private readonly Task deciding;

    public Lane(IStore store, EngineClock clock, Pipeline pipeline, EngineOptions options, EngineMetrics metrics, ILogger logger)
    {
        queue = new(options.QueueSize, options.QueueSizePerTenant);
        decider = new(new(store, clock, pipeline, options), isLocal: !store.IsShared, options, metrics, logger);
        deciding = StoreThreads.RunAsync(() => decider.Run(queue));
    }

    public int Waiting => queue.Count;

    /// <summary>Gives the reason if the job can't be taken.</summary>
    public Refusal? TryAdd(string tenant, Job job)
    {
        var isAnswered = job.Operations is [{ IsQuickRead: true }] && !deciding.IsCompleted && decider.TryNow(job);
        return isAnswered ? null : queue.TryAdd(tenant, job);
    }

    /// <summary>Takes no more jobs, and answers those that it has.</summary>
    public Task CloseAsync()
    {
        queue.Close();
        return deciding;
    }
}
