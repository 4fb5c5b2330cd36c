using Headroom.Core.Access;
using Headroom.Core.Audit;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Batches;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Caching;

/// <summary>One root's records as Core sees them: this batch's changes, over the cache, over the store.</summary>
internal sealed class Partition(string root) : IRecords
{
    private readonly Dictionary<(short Kind, string Key), Slot> slots = [];
    private Dictionary<short, SortedSet<string>>? changedKeys;
    private Workspace workspace = null!;
    private BatchChanges changes = null!;

    // Every command asks for these two several times, so they are found without a search.
    private Slot? state;
    private Slot? nextDue;

    public string Root => root;

    /// <summary>The batch that last used it.</summary>
    public long LastUsed { get; private set; } = -1;

    public int Count => slots.Count;

    /// <inheritdoc cref="BatchChanges.Written"/>
    public List<Slot> Written => changes.Written;

    /// <summary>The log entries that this batch has added.</summary>
    public UncommittedLogs Logs => changes.Logs;

    /// <summary>The streams that have a row with the end of this hour as its time. See <see cref="LogRows"/>.</summary>
    public (long Until, Seq<(Log, string)> Streams) Timed { get; set; }

    /// <summary>The audit entries that no summary covers, if every one of them was written through this cache.</summary>
    public RecentAudit? RecentAudit { get; set; }

    public bool HasChanges => Logs.Count > 0 || Written.Exists(slot => slot.Dirty);

    public void Enter(Workspace batch) => (workspace, changes, LastUsed) = (batch, batch.Cache.Lend(), batch.Number);

    public object? Find(Table table, string key) =>
        (Peek(table, key) ?? Load(table, key, workspace.Store.Get(new RowKey(root, table.Kind, key)))).Record;

    public void Store(Table table, string key, object? record)
    {
        workspace.CheckWritable(this, table);
        var slot = Peek(table, key) ?? Add(table, key);
        workspace.Remember(slot, known: slot.Dirty || slot.Stored is not null);
        if (!slot.Dirty)
        {
            Written.Add(slot);
            changedKeys?.GetValueOrDefault(table.Kind)?.Add(key);
        }

        (slot.Record, slot.Dirty) = (record, true);
    }

    public IEnumerable<(string Key, T Record)> Scan<T>(Table<T> table, KeyRange range = default)
        where T : class
    {
        // Most scans stop early, so pages start small.
        for (var size = 16; ; size = Math.Min(size * 8, 4096))
        {
            var page = workspace.Store.Scan(root, table.Kind, range, size);
            var last = page.Count == size ? page[^1].Key.Key : null;
            foreach (var (key, body) in Overlay(table, page, last is null ? range : range with { To = last + "\u0001" }))
            {
                if (Scanned(table, key, body) is T record)
                {
                    yield return (key, record);
                }
            }

            if (last is null)
            {
                yield break;
            }

            range = range.After(last);
        }
    }

    public void Extend(Log log, string stream, object entry)
    {
        workspace.CheckWritable(this, log);
        workspace.Remember(Logs);
        Logs.Add(log, stream, entry);
    }

    public IEnumerable<(string Cursor, T Entry)> Read<T>(Log<T> log, string stream, LogRange range = default)
        where T : class
    {
        var (store, prefix) = (workspace.Store, stream + "/");
        var keys = LogRows.KeysOf(prefix, range);
        var isSearch = log.Kind == AuditEntry.Log.Kind
            && range is { NewestFirst: true } and ({ Before: not null } or { Terms.Length: > 0 } or { SkipsUsage: true });
        var rows = (isSearch ? AuditSummary.Narrow(this, store, root, prefix, keys, range) : [keys])
            .SelectMany(part => store.ScanAll(root, log.Kind, part, range.NewestFirst))
            .Select(row => (row.Key.Key, (T[]?)Scanned(log.Rows, row.Key.Key, row.Body) ?? []));
        return LogRows.Read(rows, prefix, range, [.. Logs.Of(log, stream).Cast<T>()]);
    }

    public List<string> ScanStoredKeys(Table table, KeyRange range, int limit) =>
        workspace.Store.Scan(root, table.Kind, range, limit).ConvertAll(row => row.Key.Key);

    public Slot? Peek(Table table, string key) =>
        table == OrganizationState.Table ? state : table == NextDue.Table ? nextDue : slots.GetValueOrDefault((table.Kind, key));

    public Slot Load(Table table, string key, byte[]? body)
    {
        var record = body is null ? null : RecordJson.Read(body, table.Type);
        var slot = Peek(table, key) ?? Add(table, key);
        (slot.Record, slot.Stored) = (record, body is not null);

        // Anyone can name tokens that don't exist, and remembering them would push every tenant out of the cache.
        if (body is null && table == Token.Table)
        {
            workspace.DropAtClose(slot);
        }

        return slot;
    }

    public void Drop(Slot slot)
    {
        // Another slot may have taken its place.
        if (Peek(slot.Table, slot.Key) == slot && slots.Remove((slot.Table.Kind, slot.Key)))
        {
            workspace.Cache.Count--;
            Note(slot.Table, null);
        }
    }

    /// <summary>Drops all that is cached, because another replica has changed the root.</summary>
    public void Clear()
    {
        workspace.Cache.Count -= slots.Count;
        slots.Clear();
        (state, nextDue, RecentAudit) = (null, null, null);
    }

    public void EndBatch()
    {
        workspace.Cache.TakeBack(changes);
        (changedKeys, changes, workspace) = (null, null!, null!);

        // One large command must not leave its room allocated for as long as the root is cached.
        if (slots.Capacity > (4 * slots.Count) + 8192)
        {
            slots.TrimExcess();
        }
    }

    private Slot Add(Table table, string key)
    {
        var slot = new Slot(this, table, key);
        slots.Add((table.Kind, key), slot);
        workspace.Added(slot);
        Note(table, slot);
        return slot;
    }

    private void Note(Table table, Slot? slot) =>
        (state, nextDue) = (table == OrganizationState.Table ? slot : state, table == NextDue.Table ? slot : nextDue);

    // What is in memory goes before the stored body.
    private object? Scanned(Table table, string key, byte[]? body)
    {
        if (Peek(table, key) is { } slot)
        {
            return slot.Record;
        }

        if (body is null)
        {
            return null;
        }

        return table.Cached ? Load(table, key, body).Record : RecordJson.Read(body, table.Type);
    }

    // A page of stored rows, together with the keys that this batch has written in the same range.
    private IEnumerable<(string Key, byte[]? Body)> Overlay(Table table, List<Row> page, KeyRange range)
    {
        var rows = page.Select(row => (row.Key.Key, row.Body));
        var (from, to) = (range.From ?? "", range.To ?? KeyRange.Last);
        if (Written.Count == 0 || KeyOrder.Compare(from, to) >= 0)
        {
            return rows;
        }

        if (!(changedKeys ??= []).TryGetValue(table.Kind, out var changed))
        {
            var keys = Written.Where(slot => slot.Table == table).Select(slot => slot.Key);
            changedKeys[table.Kind] = changed = new(keys, KeyOrder.Comparer);
        }

        var unstored = changed.GetViewBetween(from, to).Where(range.Contains).Select(key => (Key: key, Body: (byte[]?)null));
        return [.. rows.UnionBy(unstored, row => row.Key).OrderBy(row => row.Key, KeyOrder.Comparer)];
    }
}
