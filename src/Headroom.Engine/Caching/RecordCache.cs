namespace Headroom.Engine.Caching;

/// <summary>Committed limits and counters, by root. One batch at a time uses it.</summary>
internal sealed class RecordCache(int capacity)
{
    private const int MostSpare = 1024;

    private readonly Dictionary<string, Partition> partitions = [];
    private readonly Stack<BatchChanges> spare = [];
    private long batches;

    /// <summary>How many records it holds.</summary>
    public int Count { get; set; }

    /// <summary>The <see cref="Stores.IStoreTransaction.Incarnation"/> of the store that its records came from.</summary>
    public long Incarnation { get; private set; }

    public long NextBatch() => batches++;

    public BatchChanges Lend() => spare.TryPop(out var changes) ? changes : new();

    public void TakeBack(BatchChanges changes)
    {
        if (changes.Reset() && spare.Count < MostSpare)
        {
            spare.Push(changes);
        }
    }

    public Partition? Peek(string root) => partitions.GetValueOrDefault(root);

    public Partition this[string root] => Peek(root) ?? (partitions[root] = new Partition(root));

    /// <summary>Drops everything that came from another incarnation of the store.</summary>
    public void Follow(long current)
    {
        if (current != Incarnation)
        {
            partitions.Clear();
            (Incarnation, Count) = (current, 0);
        }
    }

    public void Drop(Partition partition)
    {
        if (partitions.Remove(partition.Root))
        {
            Count -= partition.Count;
        }
    }

    /// <summary>Drops the roots that were used longest ago. It goes a tenth below capacity, so that it seldom has to sort.</summary>
    public void Trim()
    {
        if (Count + partitions.Count <= capacity)
        {
            return;
        }

        foreach (var partition in partitions.Values.OrderBy(partition => partition.LastUsed).ToList())
        {
            if (Count + partitions.Count <= capacity * 0.9)
            {
                return;
            }

            Drop(partition);
        }
    }
}
