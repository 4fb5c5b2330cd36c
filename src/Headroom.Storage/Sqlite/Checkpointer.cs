namespace Headroom.Storage.Sqlite;

/// <summary>
/// Copies the write-ahead log into the database beside the decisions. Left to SQLite, whichever commit filled the log
/// would do it, and everyone would wait. Commits are durable in the log, so this bears only on its size.
/// </summary>
/// <param name="file">The database.</param>
/// <param name="alone">Runs something while the writer waits.</param>
internal sealed class Checkpointer(string file, Action<Action> alone) : IDisposable
{
    // 192 MiB. A page that was written many times in between is copied once.
    private const int EveryPages = 49_152;
    private const int RetryAfterPages = 4096;
    private const int PassesBesideTheWriter = 4;

    private Connection? connection;
    private Task running = Task.CompletedTask;
    private int pages;

    /// <summary>The writer calls it during its turn, with the number of pages that it has added to the log.</summary>
    public void Logged(int more)
    {
        pages += more;
        if (pages >= EveryPages && running.IsCompleted)
        {
            pages = 0;
            running = Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    public void Dispose()
    {
        running.Wait();
        connection?.Dispose();
    }

    // The log starts over only once all of it is copied, so the writer waits for the last pass, which has little left to do.
    private void Run()
    {
        for (var pass = 0; pass < PassesBesideTheWriter; pass++)
        {
            Copy();
        }

        // A long read holds back the end of the log, so the next try comes soon.
        alone(() => pages = Copy() ? 0 : EveryPages - RetryAfterPages);
    }

    // Says whether all of the log is now in the database.
    private bool Copy()
    {
        try
        {
            if (connection is null)
            {
                connection = new(file, OpenMode.ReadWrite);
                connection.Script("pragma synchronous = full; pragma fullfsync = on");
            }

            var isWhole = connection.Checkpoint();

            // SQLite syncs only after a pass that reaches the end of the log, which would leave all of it to the last one.
            connection.SyncDatabase();
            return isWhole;
        }
        catch (StoreException)
        {
            // The log keeps its pages for the next try. A disk that stays at fault fails the commits too, and they say so.
            return false;
        }
    }
}
