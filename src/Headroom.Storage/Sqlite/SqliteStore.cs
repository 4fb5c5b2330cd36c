using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Headroom.Storage.Sqlite;

/// <summary>The default store: one file in WAL mode with <c>synchronous=FULL</c>, which one process at a time writes.</summary>
public sealed class SqliteStore : IStore, IFillable
{
    public const string FileName = "headroom.db";
    private static readonly Migrations Schema = new("Sqlite");

    private readonly string file;
    private readonly FileStream? ownership;
    private readonly SqliteWriter? writer;
    private readonly ConcurrentBag<Connection> readers = [];

    private SqliteStore(string file, FileStream? ownership, SqliteWriter? writer) =>
        (this.file, this.ownership, this.writer) = (file, ownership, writer);

    public bool IsShared => false;

    private SqliteWriter Writer => writer ?? throw new InvalidOperationException("The store was opened only to read.");

    /// <summary>Makes the folder and the schema as needed. A folder that another process has open is refused.</summary>
    public static SqliteStore Open(string folder, JournalPace? pace = null, ILogger? logger = null)
    {
        SqliteLibrary.Load();
        var file = Path.Combine(folder, FileName);
        var ownership = Own(folder);
        Connection? writer = null;
        SqliteStore? store = null;
        try
        {
            writer = new Connection(file, OpenMode.ReadWriteCreate);
            var scripts = Schema.After((int)writer.Number("pragma user_version"));

            // The page cache is small, since SQLite walks all of it after a commit that has rebalanced pages.
            writer.Script("""
                pragma journal_mode = wal;
                pragma synchronous = full;
                pragma fullfsync = on;
                pragma cache_size = -8192;
                pragma wal_autocheckpoint = 0;
                pragma journal_size_limit = 268435456;
                """);
            if (scripts.Count > 0)
            {
                writer.Script($"begin immediate; {string.Join('\n', scripts)}\npragma user_version = {Schema.Latest}; commit;");
            }

            var reading = new Connection(file, OpenMode.ReadOnly);
            reading.Script("pragma cache_size = -16384");
            store = new(file, ownership, new(writer, reading, file, pace ?? new(), logger ?? NullLogger.Instance));
            store.Begin(null, [], out _).Dispose();
            return store;
        }
        catch
        {
            ((IDisposable?)store ?? writer)?.Dispose();
            ownership.Dispose();
            throw;
        }
    }

    /// <summary>Opens a store for snapshots alone, which works while a server has it open.</summary>
    public static SqliteStore OpenToRead(string folder)
    {
        var file = Path.Combine(folder, FileName);
        using var connection = File.Exists(file) ? new Connection(file, OpenMode.ReadOnly) : null;
        Schema.RequireLatest((int)(connection?.Number("pragma user_version") ?? 0), Path.GetFullPath(folder));
        return new(file, null, null);
    }

    public IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies)
    {
        RefuseAfterSyncFailure();
        var session = Writer.Transactions.Begin();
        try
        {
            bodies = session.Get(keys);
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    public IStoreReader Snapshot()
    {
        RefuseAfterSyncFailure();
        var connection = readers.TryTake(out var idle) ? idle : new Connection(file, OpenMode.ReadOnly);
        try
        {
            return new SqliteSnapshot(connection, writer?.ViewFor(connection), () => readers.Add(connection));
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public int Purge(short kind, long before, int limit)
    {
        RefuseAfterSyncFailure();
        if (Writer.Journal!.LastEntryIfAnyBefore(kind, before) is { } entry)
        {
            Writer.SweepThrough(entry);
        }

        return Writer.Write(connection => RecordTable.Purge(connection, kind, before, limit));
    }

    bool IFillable.TryFill(IEnumerable<Row> rows, long time) => Writer.Write(connection =>
    {
        if (JournalTable.Newest(connection) > 0 || RecordTable.All(connection).Any())
        {
            return false;
        }

        foreach (var row in rows)
        {
            RecordTable.Write(connection, row);
        }

        JournalTable.SetClock(connection, Math.Max(time, JournalTable.LatestTime(connection)));
        return true;
    });

    public void Dispose()
    {
        while (readers.TryTake(out var reader))
        {
            reader.Dispose();
        }

        writer?.Dispose();
        ownership?.Dispose();
    }

    // Reads are refused too, since the database file may give older pages than those that were copied into it.
    private void RefuseAfterSyncFailure()
    {
        if (writer?.SyncFailure is { } failure)
        {
            throw new StoreException(failure);
        }
    }

    // Locks the folder. The cache is trusted without checks, so a second writer would overshoot limits. The system frees the lock if this
    // process dies.
    private static FileStream Own(string folder)
    {
        var path = Path.Combine(folder, "headroom.lock");
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException fault) when (File.Exists(path))
        {
            throw new StoreException(
                $"Another Headroom is using {Path.GetFullPath(folder)}. SQLite serves one process; "
                    + "for several, use --database with PostgreSQL.",
                fault);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"The data folder {folder} can't be used: {fault.Message}", fault);
        }
    }
}
