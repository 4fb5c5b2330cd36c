namespace Headroom.Storage.Sqlite;

/// <summary>The journal at one moment. Its segments stay in memory until it is disposed.</summary>
/// <param name="journal">The whole.</param>
/// <param name="parts">The segments, newest first, each with the number of its rows that belong to that moment.</param>
internal readonly struct JournalView(Journal journal, (JournalSegment Segment, int Count)[] parts) : IDisposable
{
    private static readonly Comparer<PackedRow> Ascending = Comparer<PackedRow>.Create((x, y) => x.Address.SequenceCompareTo(y.Address));
    private static readonly Comparer<PackedRow> Descending = Comparer<PackedRow>.Create((x, y) => y.Address.SequenceCompareTo(x.Address));

    public bool IsEmpty => Array.TrueForAll(parts, part => part.Count == 0);

    /// <summary>The newest version of a row, which may be its deletion.</summary>
    public PackedRow? Find(RowKey key) =>
        Locate(PackedRow.AddressOf(key, stackalloc byte[PackedRow.UsualAddress])) is ({ } segment, var row) ? segment[row] : null;

    /// <summary>The first rows of a range, without those that are deleted.</summary>
    public IEnumerable<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending)
    {
        var from = PackedRow.AddressOf(new(root, kind, range.From ?? ""), []);
        var to = PackedRow.AddressOf(new(root, kind, range.To ?? KeyRange.Last), []);
        var order = descending ? Descending : Ascending;

        // The row that would be given last is on top, to make way for an earlier one.
        PriorityQueue<PackedRow, PackedRow> first = new(descending ? Ascending : Descending);
        foreach (var (segment, count) in parts)
        {
            var ends = EndsOf(segment, root, kind);
            foreach (var number in segment.Follow(descending ? ends.Last : ends.First, descending, kind, count))
            {
                var row = segment[number];
                if (row.Address.SequenceCompareTo(from) >= 0 && row.Address.SequenceCompareTo(to) < 0
                    && (first.Count < limit || order.Compare(row, first.Peek()) < 0) && IsCurrent(segment, number))
                {
                    first.Enqueue(row, row);
                    _ = first.Count > limit ? first.Dequeue() : default;
                }
            }
        }

        return first.UnorderedItems.Select(item => item.Element).Order(order).Select(row => row.Unpack());
    }

    /// <summary>The rows that fit, in order of key and without those that are deleted.</summary>
    public IEnumerable<Row> All(Func<PackedRow, bool> fits)
    {
        List<PackedRow> rows = [];
        foreach (var (segment, count) in parts)
        {
            for (var number = 1; number <= count; number++)
            {
                if (fits(segment[number]) && IsCurrent(segment, number))
                {
                    rows.Add(segment[number]);
                }
            }
        }

        rows.Sort(Ascending);
        return rows.Select(row => row.Unpack());
    }

    /// <summary>Its rows in no order, with those that are replaced or are deletions.</summary>
    public IEnumerable<PackedRow> EveryVersion() =>
        parts.SelectMany(part => Enumerable.Range(1, part.Count).Select(row => part.Segment[row]));

    /// <summary>The roots that have rows here, in no order. It may also name some whose rows came later.</summary>
    public List<string> Roots()
    {
        lock (journal.Gate)
        {
            return [.. parts.SelectMany(part => part.Segment.Roots)];
        }
    }

    public void Dispose()
    {
        lock (journal.Gate)
        {
            foreach (var (segment, _) in parts)
            {
                journal.Release(segment);
            }
        }
    }

    private bool IsCurrent(JournalSegment segment, int row) => !segment[row].IsDeletion && Locate(segment[row].Address) == (segment, row);

    private (int First, int Last) EndsOf(JournalSegment segment, string root, short kind)
    {
        lock (journal.Gate)
        {
            return segment.EndsOf(root, kind);
        }
    }

    private (JournalSegment? Segment, int Row) Locate(ReadOnlySpan<byte> address)
    {
        var hash = JournalSegment.HashOf(address);
        lock (journal.Gate)
        {
            foreach (var (segment, count) in parts)
            {
                if (segment.Find(address, hash, count) is > 0 and var row)
                {
                    return (segment, row);
                }
            }
        }

        return default;
    }
}
