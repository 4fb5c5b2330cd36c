using Headroom.Engine.Queueing;

namespace Headroom.Engine.Batches;

/// <summary>What became of a batch's jobs. None of it holds unless the batch is committed.</summary>
internal sealed class BatchOutcome(int size)
{
    /// <summary>Completes once the batch's writes, and all that it has read, are durable.</summary>
    public Task Durability { get; set; } = Task.CompletedTask;

    /// <summary>False if it only read.</summary>
    public bool HasCommit { get; set; }

    /// <summary>The jobs that ran, and how far each came.</summary>
    public List<(Job Job, JobProgress Progress)> Advanced { get; } = new(size);

    public List<Job> Done { get; } = new(size);

    /// <summary>How many operations the jobs that are done have.</summary>
    public int Size => Done.Sum(job => job.Size);

    /// <summary>The jobs that go back in the queue, in their order.</summary>
    public List<(string Tenant, Job Job)> Unfinished { get; } = [];

    /// <summary>The jobs that are run again at once, with their <see cref="Job.ExtraRoots"/>.</summary>
    public List<Job> NeedRoots { get; } = [];

    /// <summary>The jobs that are run again at once, with the lock on everything.</summary>
    public List<Job> NeedAllRoots { get; } = [];
}
