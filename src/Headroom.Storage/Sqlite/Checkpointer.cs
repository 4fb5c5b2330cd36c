namespace Headroom.Storage.Sqlite;

/// <summary>
/// Copies the write-ahead log into the database beside the decisions. Left to SQLite, whichever commit filled the log
/// would do it, and everyone would wait. Commits are durable in the log, so this bears only on its size.
/// </summary>
/// <param name="file">The database.</param>
/// <param name="alone">Runs something while the writer waits.</param>
internal sealed class Checkpointer(string file, Action<Action> alone) : IDisposable
{
    // 8 MiB. Syncing the database holds up the log's own syncs, so it is copied in small parts.
    private const int CopyEveryPages = 2048;

    // 192 MiB.
    private const int RestartAfterPages = 49_152;

    private Connection? connection;
    private Task running = Task.CompletedTask;
    private int uncopied;
    private long logged;

    /// <summary>The writer calls it during its turn, with the number of pages that it has added to the log.</summary>
    public void Logged(int pages)
    {
        (uncopied, logged) = (uncopied + pages, logged + pages);
        if (uncopied >= CopyEveryPages && running.IsCompleted)
        {
            uncopied = 0;
            Action work = logged >= RestartAfterPages ? Restart : () => Copy();
            running = Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    public void Dispose()
    {
        running.Wait();
        connection?.Dispose();
    }

    // The log starts over only once all of it is copied, so the writer waits for a last pass, which has little left to do.
    // A long read holds back the end of the log, and then the next round tries again.
    private void Restart()
    {
        Copy();
        Copy();
        alone(() => logged = Copy() ? 0 : logged);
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
