using System.Runtime.CompilerServices;
using SQLitePCL;

namespace Headroom.Storage.Sqlite;

internal enum OpenMode
{
    ReadOnly = raw.SQLITE_OPEN_READONLY,
    ReadWrite = raw.SQLITE_OPEN_READWRITE,
    ReadWriteCreate = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE,
}

/// <summary>A connection with its statements prepared once. SQLite's own API runs them, at a fraction of ADO.NET's cost.</summary>
internal sealed class Connection : IDisposable
{
    private readonly sqlite3 handle;
    private readonly Dictionary<string, sqlite3_stmt> statements = new(ReferenceEqualityComparer.Instance);

    public Connection(string file, OpenMode mode)
    {
        SqliteLibrary.Load();

        // One thread at a time uses a connection, so SQLite need not lock it.
        if (raw.sqlite3_open_v2(Path.GetFullPath(file), out handle, (int)mode | raw.SQLITE_OPEN_NOMUTEX, null) != raw.SQLITE_OK)
        {
            using (handle)
            {
                throw new StoreException($"{file} can't be opened: {Fault().Message}");
            }
        }

        raw.sqlite3_busy_timeout(handle, 5000);
    }

    public int Changes => raw.sqlite3_changes(handle);

    /// <summary>Whether the last statement failed because a file could not be synced.</summary>
    public bool HasFailedToSync => raw.sqlite3_extended_errcode(handle) == raw.SQLITE_IOERR_FSYNC;

    private bool InTransaction => raw.sqlite3_get_autocommit(handle) == 0;

    /// <summary>How many pages it has written since this was last asked.</summary>
    public int TakePagesWritten()
    {
        const int CacheWrite = 9;
        Check(raw.sqlite3_db_status(handle, CacheWrite, out var pages, out _, resetFlg: 1));
        return pages;
    }

    /// <summary>The statement for a constant text. Disposing it makes it ready for its next use.</summary>
    public Statement Prepare(string sql)
    {
        if (!statements.TryGetValue(sql, out var statement))
        {
            Check(raw.sqlite3_prepare_v3(handle, sql, raw.SQLITE_PREPARE_PERSISTENT, out statement));
            statements[sql] = statement;
        }

        return new(this, statement);
    }

    public void Run(string sql)
    {
        using var statement = Prepare(sql);
        statement.Step();
    }

    public long Number(string sql)
    {
        using var statement = Prepare(sql);
        return statement.Step() ? statement.Number(0) ?? 0 : 0;
    }

    /// <summary>Copies as much of the log as no reader still needs, and says whether that was all of it.</summary>
    public bool Checkpoint()
    {
        using var counts = Prepare("pragma wal_checkpoint(passive)");
        return counts.Step() && counts.Number(0) == 0 && counts.Number(1) == counts.Number(2);
    }

    /// <summary>Syncs the database file, and says whether that succeeded.</summary>
    public bool TrySyncDatabase() => DatabaseSync.Run(handle.DangerousGetHandle()) == raw.SQLITE_OK;

    /// <summary>Keeps SQLite from copying and deleting the log when this, the last connection, is closed.</summary>
    public void KeepLogOnClose() => Check(raw.sqlite3_db_config(handle, raw.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, out _));

    public void Script(string sql) => Check(raw.sqlite3_exec(handle, sql));

    /// <summary>Begins a transaction, unless one is open.</summary>
    public Connection Begin()
    {
        if (!InTransaction)
        {
            Run("begin");
        }

        return this;
    }

    /// <summary>Some errors end the transaction by themselves.</summary>
    public void Rollback()
    {
        if (InTransaction)
        {
            raw.sqlite3_exec(handle, "rollback");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Check(int result) => result is raw.SQLITE_OK or raw.SQLITE_ROW or raw.SQLITE_DONE ? result : throw Fault();

    public void Dispose()
    {
        foreach (var statement in statements.Values)
        {
            statement.Dispose();
        }

        handle.Dispose();
    }

    private StoreException Fault() => new($"SQLite: {raw.sqlite3_errmsg(handle).utf8_to_string()}");
}
