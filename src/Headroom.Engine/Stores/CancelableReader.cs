using Headroom.Core.Records;

namespace Headroom.Engine.Stores;

/// <summary>A snapshot that throws at its next read once it is canceled.</summary>
internal sealed class CancelableReader(IStoreReader snapshot, CancellationToken canceled) : IStoreReader
{
    public long LatestTime => snapshot.LatestTime;

    public byte[]?[] Get(IReadOnlyList<RowKey> keys) => Checked().Get(keys);

    public byte[]? Get(RowKey key) => Checked().Get(key);

    public List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false) =>
        Checked().Scan(root, kind, range, limit, descending);

    public List<Row> ByTime(short kind, long until, Row? after, int limit) => Checked().ByTime(kind, until, after, limit);

    public List<string> RootsAfter(string root, int limit) => Checked().RootsAfter(root, limit);

    public IEnumerable<Row> All() => Checked().All();

    public void Dispose() => snapshot.Dispose();

    private IStoreReader Checked()
    {
        canceled.ThrowIfCancellationRequested();
        return snapshot;
    }
}
