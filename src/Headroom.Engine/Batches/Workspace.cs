using System.Security.Cryptography;
using Headroom.Core.Calendar;
using Headroom.Core.Edits;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Caching;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Batches;

/// <summary>The state of one batch. It keeps what each change replaced, so that any command can be undone alone.</summary>
/// <param name="store">The transaction, or a snapshot whose changes will be thrown away.</param>
/// <param name="cache">What earlier batches left.</param>
/// <param name="locked">The roots that may be used besides the shared one and the offerings'; null for all.</param>
/// <param name="mayBeStale">Whether another replica may have changed what is cached.</param>
internal sealed class Workspace(IStoreReader store, RecordCache cache, IReadOnlySet<string>? locked, bool mayBeStale) : IState
{
    private const int PageSize = 1024;

    private readonly List<Partition> entered = [];
    private readonly List<Slot> transient = [];
    private readonly List<Undo> undo = [];
    private Partition? shared;

    public IStoreReader Store => store;

    public RecordCache Cache => cache;

    public long Number { get; } = cache.NextBatch();

    /// <summary>It holds no lock, so its records may not agree with each other, and a fault proves nothing.</summary>
    public bool IsUnlocked => store is IUnlockedTransaction;

    /// <summary>Whether another replica had changed a root that was cached, or may do so often.</summary>
    public bool MetOthers { get; private set; }

    /// <summary>Where <see cref="Rollback"/> can return to.</summary>
    public int Savepoint => undo.Count;

    /// <summary>A workspace on a snapshot, whose changes are thrown away.</summary>
    public static Workspace Reading(IStoreReader snapshot) => new(snapshot, new RecordCache(int.MaxValue), locked: null, mayBeStale: false);

    /// <summary>Whether the batch can go on after this, once the command that threw it is undone.</summary>
    public static bool CanUndo(Exception fault) => fault is not (StoreException or NeedsLockException or OperationCanceledException);

    public IRecords Root(string name)
    {
        if ((name == Roots.Shared ? shared ??= cache.Peek(name) : cache.Peek(name)) is { } partition && partition.LastUsed == Number)
        {
            return partition;
        }

        if (locked?.Contains(name) == false && name != Roots.Shared)
        {
            if (name != Roots.Offerings || IsUnlocked)
            {
                throw new NeedsLockException(name);
            }

            ((IStoreTransaction)store).LockOfferings();
            MetOthers = true;
        }

        return mayBeStale ? Enter(name, store.Get(new RowKey(name, OrganizationState.Table.Kind, "")), out _) : Enter(name);
    }

    /// <summary>Starts using a root as it is cached.</summary>
    public Partition Enter(string name)
    {
        var partition = cache[name];
        if (partition.LastUsed != Number)
        {
            partition.Enter(this);
            entered.Add(partition);
        }

        return partition;
    }

    /// <summary>Starts using a root whose stored state is known, and drops what is cached of it if that is out of date.</summary>
    public Partition Enter(string name, byte[]? state, out bool wasStale)
    {
        var partition = Enter(name);
        var cached = partition.Peek(OrganizationState.Table, "");
        var stored = state is null ? null : (OrganizationState)RecordJson.Read(state, typeof(OrganizationState));
        wasStale = cached is null || ((OrganizationState?)cached.Record)?.Version != stored?.Version;
        if (wasStale)
        {
            MetOthers |= cached is not null;
            partition.Clear();
            partition.Load(OrganizationState.Table, "", state);
        }

        return partition;
    }

    public IEnumerable<string> Organizations(string? after = null)
    {
        var listed = Scope.Organizations.TimeOf(new Marker())!.Value.Microseconds();

        // Long work stops after a few organizations, so pages start small.
        for (var (more, size) = (true, 64); more; size = Math.Min(4 * size, PageSize))
        {
            Row? previous = after is null ? null : new Row(new(after, 0, ""), null, listed);
            var page = store.ByTime(Scope.Organizations.Kind, listed, previous, size);
            more = page.Count == size;
            var range = new KeyRange(null, more ? page[^1].Key.Root + "\u0001" : null).After(after);
            var names = new SortedSet<string>(page.Select(row => row.Key.Root), KeyOrder.Comparer);
            var changed = transient.FindAll(slot => slot.Table == Scope.Organizations && slot.Dirty && range.Contains(slot.Partition.Root));
            names.ExceptWith(changed.Select(slot => slot.Partition.Root));
            names.UnionWith(changed.Where(slot => slot.Record is not null).Select(slot => slot.Partition.Root));

            foreach (var name in names)
            {
                yield return name;
            }

            after = more ? page[^1].Key.Root : null;
        }
    }

    public IEnumerable<(string Root, string Key)> Committed(
        Table table, Window window, (Instant Time, string Root, string Key)? after = null)
    {
        var until = (window.End - Times.Tick).Microseconds();
        var from = after is var (time, root, key)
            ? new Row(new(root, table.Kind, key), null, time.Microseconds())
            : RowTimes.LastAt(window.Start - Times.Tick);
        for (; store.ByTime(table.Kind, until, from, PageSize) is [.., var last] page; from = last)
        {
            foreach (var row in page)
            {
                yield return (row.Key.Root, row.Key.Key);
            }
        }
    }

    public Exception? Attempt(Action work)
    {
        var savepoint = Savepoint;
        try
        {
            work();
            CheckInvariants(savepoint);
            return null;
        }
        catch (Exception fault) when (CanUndo(fault) && fault is not (TurnEndedException or SearchNeededException))
        {
            Rollback(savepoint);
            return fault;
        }
    }

    /// <summary>
    /// Throws if a record that was written since the savepoint is impossible. One that was damaged before is let through, so
    /// that its tenant can go on working until it is repaired.
    /// </summary>
    public void CheckInvariants(int savepoint)
    {
        for (var i = savepoint; i < undo.Count; i++)
        {
            if (undo[i].Target is Slot { Record: { } record } slot && slot.Table.FaultOf(record) is { } fault)
            {
                var before = undo.Skip(savepoint).First(each => each.Target == slot).Record;
                if (before is null || slot.Table.FaultOf(before) is null)
                {
                    throw new InvariantException($"In {slot.Partition.Root}, {slot.Table.Type.Name} '{slot.Key}' is impossible: {fault}.");
                }
            }
        }
    }

    public string NewId() => RandomNumberGenerator.GetString("0123456789abcdefghijklmnopqrstuvwxyz", 13);

    public void CheckWritable(Partition partition, Table table)
    {
        if (locked is not null && partition.Root == Roots.Shared && !table.Unversioned)
        {
            throw new NeedsLockException(null);
        }
    }

    public void Added(Slot slot)
    {
        cache.Count++;
        if (!slot.Table.Cached || (mayBeStale && slot.Table.Unversioned))
        {
            DropAtClose(slot);
        }
    }

    public void DropAtClose(Slot slot) => transient.Add(slot);

    public void Remember(Slot slot, bool known) => undo.Add(new(slot, slot.Record, slot.Dirty, known ? 1 : 0));

    public void Remember(UncommittedLogs logs) => undo.Add(new(logs, null, false, logs.Count));

    /// <summary>Lets go of what the changes so far replaced, once they can no longer be undone.</summary>
    public void Keep() => undo.Clear();

    public void Rollback(int savepoint)
    {
        for (var i = undo.Count - 1; i >= savepoint; i--)
        {
            if (undo[i].Target is Slot slot)
            {
                (slot.Record, slot.Dirty) = (undo[i].Record, undo[i].Dirty);
                if (undo[i].Count == 0)
                {
                    slot.Partition.Drop(slot);
                }
            }
            else
            {
                ((UncommittedLogs)undo[i].Target).Truncate(undo[i].Count);
            }
        }

        undo.RemoveRange(savepoint, undo.Count - savepoint);
    }

    /// <summary>The rows to store. Each root that changed gets a new version.</summary>
    public List<RowWrite> Changes(Instant now)
    {
        List<RowWrite> writes = [];
        foreach (var partition in entered)
        {
            if (!partition.HasChanges)
            {
                continue;
            }

            writes.EnsureCapacity((2 * entered.Count) + transient.Count);
            var isErased = partition.Peek(OrganizationState.Table, "") is { Dirty: true, Record: null };
            if (!isErased && (partition.Logs.Count > 0 || partition.Written.Exists(slot => slot.Dirty && !slot.Table.Unversioned)))
            {
                var state = partition.Get(OrganizationState.Table) ?? OrganizationState.Empty;
                var version = state.Version > 0 ? state.Version : Root(Roots.Shared).Get(ErasedVersion.Table)?.Version ?? 0;
                state = partition.Logs.Write(partition, store, state with { Version = version + 1 }, now, writes);
                partition.Set(OrganizationState.Table, "", state);
            }

            foreach (var slot in partition.Written)
            {
                if (slot.Dirty && (slot.Record is not null || slot.Stored != false))
                {
                    writes.Add(new(ToRow(slot), slot.Stored));
                    slot.Stored = slot.Record is not null;
                }

                slot.Dirty = false;
            }
        }

        return writes;
    }

    /// <summary>Ends the batch. Unless it was committed, no root that it wrote to stays cached.</summary>
    public void Close(bool committed)
    {
        transient.ForEach(slot => slot.Partition.Drop(slot));
        foreach (var partition in entered)
        {
            var wasWritten = partition.Written.Count > 0 || partition.Logs.Count > 0;
            partition.EndBatch();
            if (wasWritten && !committed)
            {
                cache.Drop(partition);
            }
        }

        cache.Trim();
    }

    private static Row ToRow(Slot slot) => new(
        new(slot.Partition.Root, slot.Table.Kind, slot.Key),
        slot.Record is null ? null : RecordJson.Write(slot.Record, slot.Table.Type),
        slot.Record is null ? null : RowTimes.Of(slot.Table, slot.Table.TimeOf(slot.Record)));

    // For a slot, Count is 0 if nothing was known of the row before. For a log, it is the number of entries.
    private readonly record struct Undo(object Target, object? Record, bool Dirty, int Count);
}

/// <summary>A command reached beyond the roots that its batch has locked. It is undone, and run again with more locks.</summary>
/// <param name="root">The root that it needs, or null if it needs all.</param>
internal sealed class NeedsLockException(string? root) : Exception
{
    public string? Root => root;
}

/// <summary>A command would have stored a record that can't be right.</summary>
internal sealed class InvariantException(string message) : Exception(message);
