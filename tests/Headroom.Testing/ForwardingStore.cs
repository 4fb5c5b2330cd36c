using Headroom.Core.Records;
using Headroom.Engine.Stores;

namespace Headroom.Testing;

/// <summary>A real store, in which a test can watch or disturb each transaction, with or without locks.</summary>
public abstract class ForwardingStore(IStore store) : IStore
{
    public bool IsShared => store.IsShared;

    public IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies) =>
        new Locked(this, store.Begin(roots, keys, out bodies), keys.Count, roots is null);

    public IUnlockedTransaction? BeginUnlocked() => store.BeginUnlocked() is { } inner ? new Unlocked(this, inner) : null;

    public virtual IStoreReader Snapshot() => store.Snapshot();

    public IStoreReader Reader() => store.Reader();

    public int Purge(short kind, long before, int limit) => store.Purge(kind, before, limit);

    public void Dispose()
    {
        store.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Stands around each commit that writes. The commit says whether it stored the rows.</summary>
    protected abstract bool Commit(IReadOnlyList<RowWrite> writes, Func<bool> commit);

    /// <summary>Is told how many rows a transaction has read and written.</summary>
    protected virtual void Ended(int rows, bool lockedEverything)
    {
    }

    private abstract class Counting(ForwardingStore owner, IStoreReader inner, int rows, bool locksEverything) : IStoreReader
    {
        public long LatestTime => inner.LatestTime;

        public byte[]?[] Get(IReadOnlyList<RowKey> keys) => Count(inner.Get(keys));

        public List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false) =>
            [.. Count([.. inner.Scan(root, kind, range, limit, descending)])];

        public List<Row> ByTime(short kind, long until, Row? after, int limit) => [.. Count([.. inner.ByTime(kind, until, after, limit)])];

        public List<string> RootsAfter(string root, int limit) => inner.RootsAfter(root, limit);

        public IEnumerable<Row> All() => Count([.. inner.All()]);

        public void Dispose()
        {
            owner.Ended(rows, locksEverything);
            inner.Dispose();
        }

        protected bool Commit(IReadOnlyList<RowWrite> writes, Func<bool> commit)
        {
            rows += writes.Count;
            return owner.Commit(writes, commit);
        }

        private T[] Count<T>(T[] read)
        {
            rows += Math.Max(1, read.Length);
            return read;
        }
    }

    private sealed class Locked(ForwardingStore owner, IStoreTransaction inner, int rows, bool locksEverything)
        : Counting(owner, inner, rows, locksEverything), IStoreTransaction
    {
        public long Incarnation => inner.Incarnation;

        public Task Durability => inner.Durability;

        public void LockOfferings() => inner.LockOfferings();

        public Task CommitAsync(IReadOnlyList<RowWrite> writes, long time)
        {
            var durability = Task.CompletedTask;
            Commit(writes, () => (durability = inner.CommitAsync(writes, time)) is not null);
            return durability;
        }
    }

    private sealed class Unlocked(ForwardingStore owner, IUnlockedTransaction inner) : Counting(owner, inner, 0, false), IUnlockedTransaction
    {
        public bool TryCommit(Premises premises, IReadOnlyList<RowWrite> writes, long time) =>
            writes.Count == 0 ? inner.TryCommit(premises, writes, time) : Commit(writes, () => inner.TryCommit(premises, writes, time));
    }
}
