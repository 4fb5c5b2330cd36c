namespace Headroom.Storage.Sqlite;

/// <summary>What waits for the <see cref="SqliteWriter"/>'s thread.</summary>
internal sealed class WriterQueue
{
    private readonly object gate = new();
    private readonly List<PendingCommit> commits = [];
    private readonly List<Action> others = [];
    private bool isClosed;

    /// <summary>It is read without the lock, so it may be a moment behind.</summary>
    public bool IsEmpty => commits.Count + others.Count == 0;

    public Task Add(PendingCommit commit)
    {
        Add(commits, commit);
        return commit.Task;
    }

    public Task<T> Add<T>(Func<T> work)
    {
        var task = new Task<T>(work);
        Add(others, () => task.RunSynchronously(TaskScheduler.Default));
        return task;
    }

    /// <summary>Takes all that is waiting, or nothing once the time is up. False when it is closed and empty.</summary>
    public bool Take(List<PendingCommit> takenCommits, List<Action> takenOthers, TimeSpan patience)
    {
        lock (gate)
        {
            if (commits.Count + others.Count == 0 && !isClosed)
            {
                Monitor.Wait(gate, patience);
            }

            TakeCommits(takenCommits);
            takenOthers.AddRange(others);
            others.Clear();
            return !isClosed || takenCommits.Count + takenOthers.Count > 0;
        }
    }

    public void TakeCommits(List<PendingCommit> taken)
    {
        lock (gate)
        {
            taken.AddRange(commits);
            commits.Clear();
        }
    }

    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.Pulse(gate);
        }
    }

    private void Add<T>(List<T> list, T item)
    {
        lock (gate)
        {
            list.Add(isClosed ? throw new StoreException("SQLite: the store has been closed.") : item);
            Monitor.Pulse(gate);
        }
    }
}

/// <summary>A transaction's writes, on their way to the disk.</summary>
/// <param name="entry">The number of its journal entry, or 0 if it has none.</param>
/// <param name="bytes">That entry.</param>
/// <param name="inPlace">Its rows that the journal does not take.</param>
/// <param name="time">The store's latest time, with this commit.</param>
internal sealed class PendingCommit(long entry, ArraySegment<byte> bytes, List<Row>? inPlace, long time)
    : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public long Entry => entry;

    public ArraySegment<byte> Bytes => bytes;

    public List<Row>? InPlace => inPlace;

    public long Time => time;

    public void Complete(StoreException? failure) => _ = failure is null ? TrySetResult() : TrySetException(failure);
}
