namespace Headroom.Storage.Sqlite;

/// <summary>
/// Moves a closed segment's rows to the table of records in order of key, and then deletes its entries, oldest first. It does so in
/// steps, each within an ordinary transaction.
/// </summary>
internal sealed class JournalSweep(JournalSegment segment)
{
    // Deleting an entry reads its pages, and reading this much costs about as much as moving a row.
    private const int BytesPerRowMoved = 4096;

    // Sorting a full segment takes as long as a hundred commits, so it is done beside them.
    private readonly Task<ArraySegment<int>> order = StoreThreads.RunAsync(segment.Sort);

    private long done;

    public long LastEntry => segment.LastEntry;

    public bool IsSorted => order.IsCompleted;

    public bool IsFinished => IsSorted && done == Size;

    private long Size => order.Result.Count + Deletions;

    private long Deletions => (segment.Bytes / BytesPerRowMoved) + 1;

    /// <summary>How many rows' worth of work it takes to have done this share of the whole.</summary>
    public long WorkToReach(double share) => (long)(Size * share) - done;

    /// <summary>Does up to this many rows' worth of work. If the transaction then fails, the sweep must start again.</summary>
    public void Advance(Connection connection, long work)
    {
        var (rows, end) = (order.Result, Math.Min(done + work, Size));
        for (; done < Math.Min(end, rows.Count); done++)
        {
            RecordTable.Write(connection, segment[rows[(int)done]]);
        }

        if (end > rows.Count)
        {
            var entries = (segment.LastEntry - segment.FirstEntry + 1) * (end - rows.Count) / Deletions;
            JournalTable.DeleteBefore(connection, segment.FirstEntry + entries);
            done = end;
        }
    }
}
