using System.Diagnostics;
using Headroom.Core.State;
using Headroom.Core.Usage;

namespace Headroom.Storage.Sqlite;

/// <summary>
/// Tells that an id is new without reading the table, which most decisions would otherwise do in vain. Its filter is built in the
/// background after a start, and again when it is full. Until then, and in a very large store, every id has to be looked up.
/// </summary>
/// <remarks>Only the transactions use it, one at a time.</remarks>
internal sealed class KnownIds(string file) : IDisposable
{
    // No row with an id is smaller than this says, so a new filter has room. It takes from 4 to 64 MiB.
    private const long FewestIds = 3 << 20;
    private const long MostIds = 48 << 20;
    private const int StoredBytesPerId = 80;
    private const int RowsPerRead = 4096;

    private static readonly string Select = $"""
        select root, kind, key from records where (root, kind, key) > (?1, ?2, ?3) order by root, kind, key limit {RowsPerRead}
        """;

    private IdFilter? filter;
    private Task<bool> building = Task.FromResult(false);
    private volatile bool isStopped;

    public bool MayHave(RowKey key) => !Covers(key.Kind) || building is not { IsCompletedSuccessfully: true, Result: true }
        || filter!.MayHave(HashOf(key));

    /// <summary>Call it for each row that goes into the journal.</summary>
    public void Add(Row row)
    {
        if (Covers(row.Key.Kind) && row.Body is not null)
        {
            filter?.Add(HashOf(row.Key));
        }
    }

    /// <summary>Starts a new filter if one is needed. The rows that the journal has now are in it, and so are all that are added.</summary>
    public void Maintain(Journal journal)
    {
        if (filter?.IsFull == false || !building.IsCompleted || isStopped)
        {
            return;
        }

        var ids = FewestIds + (new FileInfo(file).Length / StoredBytesPerId);
        if (ids > MostIds)
        {
            (filter, building, isStopped) = (null, Task.FromResult(false), true);
            return;
        }

        var (next, view) = (filter = new(IdFilter.WordsFor(ids)), journal.View(() => long.MaxValue));
        building = StoreThreads.RunAsync(() => Build(next, view));
    }

    public void Dispose()
    {
        isStopped = true;
        Task.WaitAny(building);
    }

    private static bool Covers(short kind) => kind == Claim.Table.Kind || kind == Receipt.Table.Kind;

    private static int HashOf(RowKey key) => JournalSegment.HashOf(PackedRow.AddressOf(key, stackalloc byte[PackedRow.UsualAddress]));

    // A row only ever moves from the journal to the table, so reading the journal first misses none.
    private bool Build(IdFilter next, JournalView view)
    {
        using (view)
        {
            foreach (var row in view.EveryVersion().Where(row => Covers(row.Kind)))
            {
                next.Add(JournalSegment.HashOf(row.Address));
            }
        }

        using var connection = new Connection(file, OpenMode.ReadOnly);
        for (RowKey? after = new("", 0, ""); after is { } last;)
        {
            var started = Stopwatch.GetTimestamp();
            after = AddPage(next, connection, last);
            if (isStopped)
            {
                return false;
            }

            // It takes a tenth of a core.
            Thread.Sleep(after is null ? TimeSpan.Zero : 9 * Stopwatch.GetElapsedTime(started));
        }

        return true;
    }

    private static RowKey? AddPage(IdFilter next, Connection connection, RowKey after)
    {
        using var select = connection.Prepare(Select);
        select.Bind(after);
        for (var rows = 1; select.Step(); rows++)
        {
            var kind = (short)select.Number(1)!.Value;
            after = Covers(kind) || rows == RowsPerRead ? new(select.Text(0), kind, select.Text(2)) : after;
            if (Covers(kind))
            {
                next.Add(HashOf(after));
            }

            if (rows == RowsPerRead)
            {
                return after;
            }
        }

        return null;
    }
}
