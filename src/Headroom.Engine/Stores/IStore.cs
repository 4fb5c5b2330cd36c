using Headroom.Core.Records;

namespace Headroom.Engine.Stores;

/// <summary>Where a record is: under a root, in a <see cref="Table"/>, by key. Keys sort by their UTF-8 bytes.</summary>
public readonly record struct RowKey(string Root, short Kind, string Key);

/// <summary>A stored record: UTF-8 JSON, and perhaps a time in microseconds. A write without a body deletes.</summary>
public readonly record struct Row(RowKey Key, byte[]? Body, long? Time = null);

/// <summary>A row to store. <paramref name="Exists"/> is what the engine knows of the stored row, if it has read it.</summary>
public readonly record struct RowWrite(Row Row, bool? Exists = null)
{
    /// <summary>The row is sure to be there. One with a time may have been purged since it was read.</summary>
    public bool IsUpdate => Exists == true && Row.Time is null;
}

/// <summary>An ordered, durable map of rows. It knows nothing of what they mean. Its faults are <see cref="StoreException"/>s.</summary>
public interface IStore : IDisposable
{
    /// <summary>Other replicas write to it too, so whatever is cached must be checked in each transaction.</summary>
    bool IsShared { get; }

    /// <summary>
    /// Starts a transaction that may write these roots and read the shared one; with null, it may write anything. In a
    /// shared store it waits for a bounded time for other holders. Then it reads <paramref name="keys"/>.
    /// </summary>
    IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies);

    /// <summary>In a shared store, starts a transaction that holds no lock until it commits. Null if the store has none such.</summary>
    IUnlockedTransaction? BeginUnlocked() => null;

    /// <summary>A consistent view of what is committed, which holds up no writer.</summary>
    IStoreReader Snapshot();

    /// <summary>Reads what is committed, for less than a snapshot costs, since two reads may see different moments.</summary>
    IStoreReader Reader() => Snapshot();

    /// <summary>Deletes up to <paramref name="limit"/> rows of a kind whose time is before the given one, and says how many.</summary>
    int Purge(short kind, long before, int limit);
}

public interface IStoreReader : IDisposable
{
    /// <summary>The latest time at which anything was committed, by any replica. Time never runs backward from it.</summary>
    long LatestTime { get; }

    /// <summary>The bodies in the order of the keys, with null for a missing row.</summary>
    byte[]?[] Get(IReadOnlyList<RowKey> keys);

    byte[]? Get(RowKey key) => Get([key])[0];

    List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false);

    /// <summary>Rows of all roots whose time is at most <paramref name="until"/>, by time, root and key, without their bodies.</summary>
    List<Row> ByTime(short kind, long until, Row? after, int limit);

    /// <summary>In order, the names of the roots that a batch has written to. It may also name some that have no rows.</summary>
    List<string> RootsAfter(string root, int limit);

    /// <summary>Every row, in order of key.</summary>
    IEnumerable<Row> All();
}

/// <summary>Disposing it without a commit changes nothing.</summary>
public interface IStoreTransaction : IStoreReader
{
    /// <summary>
    /// Changes when the store may have lost commits, as in a failover to a standby that lagged. Versions can then be
    /// given out a second time, so nothing that was cached before can be checked by them.
    /// </summary>
    long Incarnation { get; }

    /// <summary>Completes once all that it can read is durable. A store may show it commits that are still being synced.</summary>
    Task Durability { get; }

    /// <summary>Also locks the offerings' root. It is always the last lock taken, so taking it late can't deadlock.</summary>
    void LockOfferings();

    /// <summary>
    /// The task completes once the writes are durable. If it fails, they may or may not be. The next transaction need not wait for it:
    /// that one then fails too, and the one after has another <see cref="Incarnation"/>.
    /// </summary>
    Task CommitAsync(IReadOnlyList<RowWrite> writes, long time);
}

/// <summary>
/// Decides on what is cached, and finds out only at its commit whether that was current. Its reads may be of different moments, and its
/// <see cref="IStoreReader.LatestTime"/> is the latest that this process has heard of.
/// </summary>
public interface IUnlockedTransaction : IStoreReader
{
    /// <summary>
    /// In one round trip, stores the writes if the premises hold, and says whether they did. It can't write under the shared root. If
    /// it throws, the writes may or may not be stored.
    /// </summary>
    bool TryCommit(Premises premises, IReadOnlyList<RowWrite> writes, long time);
}

/// <summary>What an <see cref="IUnlockedTransaction"/> has taken for granted.</summary>
/// <param name="Incarnation">The store's <see cref="IStoreTransaction.Incarnation"/>.</param>
/// <param name="Versions">The version of each root that it used, the shared one included; 0 for a root without one.</param>
/// <param name="Guesses">Rows that it did not read, with the bodies that it took them to have.</param>
/// <param name="LatestTime">No replica has committed at a later time than this.</param>
public sealed record Premises(long Incarnation, IReadOnlyDictionary<string, long> Versions, IReadOnlyList<Row> Guesses, long LatestTime);

/// <summary>The store can't answer, or can't be opened. The message says why, and holds no secret.</summary>
public sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause)
{
    public StoreFault Kind { get; init; }
}

public enum StoreFault
{
    Outage,

    /// <summary>Some roots can't be reached, and others may be. Nothing of the transaction was stored.</summary>
    PartialOutage,

    /// <summary>The store works, but would not take something in this transaction. Nothing of it was stored.</summary>
    Rejection,
}
