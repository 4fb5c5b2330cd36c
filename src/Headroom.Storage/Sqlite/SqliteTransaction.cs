using System.Runtime.InteropServices;

namespace Headroom.Storage.Sqlite;

/// <summary>
/// Serves one transaction at a time, from <see cref="Begin"/> until it is disposed. It only reads, and hands its writes to the
/// <see cref="SqliteWriter"/>. So the next transaction can begin while they are synced, and it finds them in the journal.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Usage", "CA2213", Justification = "Disposing ends a transaction, and Close ends all.")]
internal sealed class SqliteTransaction(Connection connection, SqliteWriter writer, KnownIds ids) : SqliteReader, IStoreTransaction
{
    private readonly SemaphoreSlim turn = new(1);
    private readonly List<Row> entry = [];
    private Journal? journal;
    private JournalView view;
    private long latestTime;
    private long epoch;

    // The latest commit that wrote rows outside the journal. Those can be read only once it is done.
    private Task? inPlace;

    public override long LatestTime => latestTime;

    public long Incarnation { get; private set; }

    public Task Durability { get; private set; } = Task.CompletedTask;

    protected override JournalView Newer => view;

    public SqliteTransaction Begin()
    {
        turn.Wait();
        try
        {
            if (journal is null || writer.HasFailed)
            {
                (journal, latestTime) = writer.Load();
                (Incarnation, Durability, inPlace) = (Incarnation + 1, Task.CompletedTask, null);
            }

            ids.Maintain(journal);
            view = journal.View(() => long.MaxValue);
            Refresh();
            return this;
        }
        catch
        {
            turn.Release();
            throw;
        }
    }

    public override byte[]? Get(RowKey key) => ids.MayHave(key) ? base.Get(key) : null;

    // No lock is needed, since this process is the only writer.
    public void LockOfferings()
    {
    }

    public Task CommitAsync(IReadOnlyList<RowWrite> writes, long time)
    {
        List<Row>? others = null;
        entry.Clear();
        for (var i = 0; i < writes.Count; i++)
        {
            (Journal.Takes(writes[i].Row.Key.Kind) ? entry : others ??= []).Add(writes[i].Row);
            ids.Add(writes[i].Row);
        }

        var (number, bytes) = entry.Count == 0 ? default : journal!.Append(CollectionsMarshal.AsSpan(entry));
        latestTime = Math.Max(latestTime, time);
        Durability = writer.Add(new(number, bytes, others, latestTime));
        inPlace = others is null ? inPlace : Durability;
        entry.Clear();
        return Durability;
    }

    /// <summary>The connection's own transaction stays open, since its cache of pages would not outlive it.</summary>
    public override void Dispose()
    {
        view.Dispose();
        turn.Release();
    }

    /// <summary>Ends the connection's transaction unless it is in use, since it keeps the log from being copied.</summary>
    public void TryStopReading()
    {
        if (turn.Wait(0))
        {
            connection.Rollback();
            turn.Release();
        }
    }

    /// <summary>Runs something while the connection is in no transaction.</summary>
    public void WhileNotReading(Action work)
    {
        turn.Wait();
        try
        {
            connection.Rollback();
            work();
        }
        finally
        {
            turn.Release();
        }
    }

    public void Close()
    {
        ids.Dispose();
        connection.Dispose();
        turn.Dispose();
    }

    protected override Connection ConnectionFor(short? kind)
    {
        if (inPlace is not null && !(kind is { } one && Journal.Takes(one)))
        {
            inPlace.GetAwaiter().GetResult();
            inPlace = null;
            Refresh();
        }

        return connection.Begin();
    }

    private void Refresh()
    {
        if (writer.Epoch is var current && current != epoch)
        {
            connection.Rollback();
            epoch = current;
        }
    }
}
