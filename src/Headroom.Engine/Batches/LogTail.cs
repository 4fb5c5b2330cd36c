using System.Runtime.InteropServices;
using Headroom.Engine.Caching;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Batches;

/// <summary>The log entries that a batch has added, to any root, and that are not stored yet.</summary>
internal sealed class LogTail
{
    private readonly List<Item> items = [];
    private readonly List<object> folded = [];

    public int Count => items.Count;

    public void Add(Partition partition, Log log, string stream, object entry)
    {
        items.Add(new(partition, log, stream, entry, partition.LastLogged));
        partition.LastLogged = items.Count - 1;
    }

    public void Truncate(int count)
    {
        for (var i = items.Count - 1; i >= count; i--)
        {
            items[i].Partition.LastLogged = items[i].Previous;
        }

        items.RemoveRange(count, items.Count - count);
    }

    /// <summary>One stream's entries, folded as they will be stored.</summary>
    public List<T> Of<T>(Partition partition, Log<T> log, string stream)
        where T : class => [.. Fold(partition, log, stream).Cast<T>()];

    /// <summary>Makes the rows of a root's entries.</summary>
    public void Write(Partition partition, long version, Instant now, List<RowWrite> writes)
    {
        Seq<Item> done = [];
        for (var i = partition.LastLogged; i >= 0; i = items[i].Previous)
        {
            if (!items[i].IsInAny(done))
            {
                var (_, log, stream, _, previous) = items[i];
                LogRows.Write(partition.Root, log, stream, CollectionsMarshal.AsSpan(Fold(partition, log, stream)), version, now, writes);

                // Most roots have one entry, which then costs no list.
                done = previous < 0 ? done : done.Add(items[i]);
            }
        }
    }

    private List<object> Fold(Partition partition, Log log, string stream)
    {
        folded.Clear();
        for (var i = partition.LastLogged; i >= 0; i = items[i].Previous)
        {
            if (items[i].IsIn(log, stream))
            {
                folded.Add(items[i].Entry);
            }
        }

        folded.Reverse();
        var kept = 0;
        for (var i = 0; i < folded.Count; i++)
        {
            if (kept > 0 && log.Join(folded[kept - 1], folded[i]) is { } both)
            {
                folded[kept - 1] = both;
            }
            else
            {
                folded[kept++] = folded[i];
            }
        }

        folded.RemoveRange(kept, folded.Count - kept);
        return folded;
    }

    // Previous is the place of the same root's entry before it, or -1.
    private readonly record struct Item(Partition Partition, Log Log, string Stream, object Entry, int Previous)
    {
        public bool IsIn(Log log, string stream) => Log == log && Stream == stream;

        public bool IsInAny(Seq<Item> streams)
        {
            foreach (var other in streams)
            {
                if (IsIn(other.Log, other.Stream))
                {
                    return true;
                }
            }

            return false;
        }
    }
}
