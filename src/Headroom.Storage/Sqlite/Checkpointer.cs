using Microsoft.Extensions.Logging;

namespace Headroom.Storage.Sqlite;

/// <summary>
/// Copies the write-ahead log into the database on a background thread. If SQLite did it, the commit that filled the log would do the
/// copying while everyone waited. Commits are durable in the log until it starts over.
/// </summary>
/// <remarks>
/// After a failed sync the system may have dropped the pages that it could not write, and the next sync succeeds without them.
/// Only the log is then sure to have those pages, so copying stops for good. The next start copies all of the log again.
/// </remarks>
/// <param name="file">The database.</param>
/// <param name="alone">Runs an action while the writer is paused.</param>
/// <param name="logger">Receives the failures.</param>
internal sealed partial class Checkpointer(string file, Action<Action> alone, ILogger logger) : IDisposable
{
    // 8 MiB. Syncing the database holds up the log's own syncs, so it is copied in small parts.
    private const int CopyEveryPages = 2048;

    // 192 MiB.
    private const int RestartAfterPages = 49_152;

    private readonly Lock starting = new();

    private Connection? connection;
    private Task running = Task.CompletedTask;
    private int uncopied;
    private long logged;
    private bool isFailing;
    private bool isStopped;
    private volatile string? syncFailure;

    /// <summary>Why the store can't be used any more, or null while every sync has succeeded.</summary>
    public string? SyncFailure => syncFailure;

    /// <summary>The writer calls it after each commit, with the number of pages that it has added to the log.</summary>
    public void Logged(int pages)
    {
        lock (starting)
        {
            (uncopied, logged) = (uncopied + pages, logged + pages);
            if (uncopied >= CopyEveryPages && running.IsCompleted && !isStopped)
            {
                uncopied = 0;
                Action work = logged >= RestartAfterPages ? Restart : () => Copy();
                running = StoreThreads.RunAsync(work);
            }
        }
    }

    /// <summary>Waits for the checkpoint that is under way, and starts no other.</summary>
    public void Dispose()
    {
        lock (starting)
        {
            isStopped = true;
        }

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
        if (syncFailure is not null)
        {
            return false;
        }

        try
        {
            if (connection is null)
            {
                connection = new(file, OpenMode.ReadWrite);
                connection.Script("pragma synchronous = full; pragma fullfsync = on");
            }

            var isWhole = connection.Checkpoint();
            isFailing = false;

            // SQLite syncs only after a pass that reaches the end of the log, which would leave all of it to the last one.
            return connection.TrySyncDatabase() ? isWhole : Stop();
        }
        catch (StoreException) when (connection is { HasFailedToSync: true })
        {
            return Stop();
        }
        catch (StoreException fault)
        {
            // SQLite has not counted these pages as copied, so the next pass writes them again.
            if (!isFailing)
            {
                LogCopyFailure(logger, file, fault.Message);
            }

            isFailing = true;
            return false;
        }
    }

    private bool Stop()
    {
        syncFailure = $"SQLite: {Path.GetFullPath(file)} could not be synced to disk. All that was committed is still in "
            + $"{Path.GetFileName(file)}-wal. Check the disk, keep that file, and restart Headroom.";
        LogSyncFailure(logger, syncFailure);
        return false;
    }

    [LoggerMessage(LogLevel.Warning, "The write-ahead log can't be copied into {File}, and grows until it can. {Cause}")]
    private static partial void LogCopyFailure(ILogger logger, string file, string cause);

    [LoggerMessage(LogLevel.Critical, "{Cause}")]
    private static partial void LogSyncFailure(ILogger logger, string cause);
}
