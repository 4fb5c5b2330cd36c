using Headroom.Core.Values;

namespace Headroom.Storage.Sqlite;

/// <summary>Reads the table of records, overlaid with the newer rows in the journal.</summary>
internal abstract class SqliteReader : IStoreReader
{
    public abstract long LatestTime { get; }

    protected abstract JournalView Newer { get; }

    public byte[]?[] Get(IReadOnlyList<RowKey> keys) => keys.Count == 0 ? [] : [.. keys.Select(Get)];

    public virtual byte[]? Get(RowKey key) => Journal.Takes(key.Kind) && Newer.Find(key) is { } row
        ? row.IsDeletion ? null : row.Body.ToArray()
        : RecordTable.Get(ConnectionFor(key.Kind), key);

    public List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false)
    {
        var rows = RecordTable.Scan(ConnectionFor(kind), root, kind, range, descending);
        if (Journal.Takes(kind) && !Newer.IsEmpty)
        {
            rows = Merge(rows, Newer.Scan(root, kind, range, limit, descending), descending ? RowOrder.ByKeyDescending : RowOrder.ByKey);
        }

        return [.. rows.Take(limit)];
    }

    public List<Row> ByTime(short kind, long until, Row? after, int limit)
    {
        var rows = RecordTable.ByTime(ConnectionFor(kind), kind, until, after);
        if (Journal.Takes(kind) && !Newer.IsEmpty)
        {
            var first = after is { } row ? row with { Key = row.Key with { Kind = kind } } : default;
            var due = Newer.All(row => row.Kind == kind && row.Time <= until).Where(row => RowOrder.ByTime.Compare(row, first) > 0);
            rows = Merge(rows, due.Order(RowOrder.ByTime), RowOrder.ByTime).Select(row => row with { Body = null });
        }

        return [.. rows.Take(limit)];
    }

    public List<string> RootsAfter(string root, int limit)
    {
        var newer = Newer.Roots().Where(name => KeyOrder.Compare(name, root) > 0);
        return [.. RecordTable.RootsAfter(ConnectionFor(null), root).Take(limit).Union(newer).Order(KeyOrder.Comparer).Take(limit)];
    }

    public IEnumerable<Row> All() => Merge(RecordTable.All(ConnectionFor(null)), Newer.All(_ => true), RowOrder.ByKey);

    public abstract void Dispose();

    /// <summary>A connection in a transaction that has whatever the journal lacks of this kind of row, or of all kinds.</summary>
    protected abstract Connection ConnectionFor(short? kind);

    private IEnumerable<Row> Merge(IEnumerable<Row> stored, IEnumerable<Row> newer, Comparer<Row> order)
    {
        using var next = newer.GetEnumerator();
        var more = next.MoveNext();
        foreach (var row in stored)
        {
            for (; more && order.Compare(next.Current, row) <= 0; more = next.MoveNext())
            {
                yield return next.Current;
            }

            if (!Journal.Takes(row.Key.Kind) || Newer.Find(row.Key) is null)
            {
                yield return row;
            }
        }

        for (; more; more = next.MoveNext())
        {
            yield return next.Current;
        }
    }
}
