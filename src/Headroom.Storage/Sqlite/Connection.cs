using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Headroom.Storage.Sqlite;

/// <summary>A connection with its statements prepared once. They are run through SQLite's own API, which costs a fraction of ADO.NET's.</summary>
internal sealed class Connection : IDisposable
{
    private readonly SqliteConnection connection;
    private readonly Dictionary<string, sqlite3_stmt> statements = new(ReferenceEqualityComparer.Instance);

    public Connection(string file, SqliteOpenMode mode, string? vfs = null)
    {
        connection = new(new SqliteConnectionStringBuilder { DataSource = file, Mode = mode, Pooling = false, Vfs = vfs }.ToString());
        try
        {
            connection.Open();
        }
        catch (SqliteException fault)
        {
            throw new StoreException($"{file} can't be opened: {fault.Message}", fault);
        }

        raw.sqlite3_busy_timeout(connection.Handle, 5000);
    }

    public bool InTransaction => raw.sqlite3_get_autocommit(connection.Handle) == 0;

    public int Changes => raw.sqlite3_changes(connection.Handle);

    /// <summary>How many pages it has written since this was last asked.</summary>
    public int TakePagesWritten()
    {
        const int CacheWrite = 9;
        Check(raw.sqlite3_db_status(connection.Handle, CacheWrite, out var pages, out _, resetFlg: 1));
        return pages;
    }

    /// <summary>The statement for a constant text. Disposing it makes it ready for its next use.</summary>
    public Statement Prepare(string sql)
    {
        if (!statements.TryGetValue(sql, out var statement))
        {
            Check(raw.sqlite3_prepare_v3(connection.Handle, sql, raw.SQLITE_PREPARE_PERSISTENT, out statement));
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

    public void SyncDatabase() => Check(FileMethods.SyncDatabase(connection.Handle!.DangerousGetHandle()));

    public void Script(string sql) => Check(raw.sqlite3_exec(connection.Handle, sql));

    /// <summary>Some errors end the transaction by themselves.</summary>
    public void Rollback()
    {
        if (InTransaction)
        {
            raw.sqlite3_exec(connection.Handle, "rollback");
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

        connection.Dispose();
    }

    private StoreException Fault() => new($"SQLite: {raw.sqlite3_errmsg(connection.Handle).utf8_to_string()}");
}

/// <summary>Parameters count from 1, and columns from 0.</summary>
internal readonly struct Statement(Connection connection, sqlite3_stmt handle) : IDisposable
{
    /// <summary>Binds the first three parameters.</summary>
    public void Bind(RowKey key)
    {
        Bind(1, key.Root);
        Bind(2, key.Kind);
        Bind(3, key.Key);
    }

    public void Bind(int index, string text) => connection.Check(raw.sqlite3_bind_text(handle, index, text));

    public void Bind(int index, byte[] utf8) => connection.Check(raw.sqlite3_bind_text(handle, index, utf8));

    public void Bind(int index, long? number) =>
        connection.Check(number is { } value ? raw.sqlite3_bind_int64(handle, index, value) : raw.sqlite3_bind_null(handle, index));

    public bool Step() => connection.Check(raw.sqlite3_step(handle)) == raw.SQLITE_ROW;

    public string Text(int column) => raw.sqlite3_column_text(handle, column).utf8_to_string();

    public byte[] Bytes(int column) => raw.sqlite3_column_blob(handle, column).ToArray();

    public long? Number(int column) => raw.sqlite3_column_type(handle, column) == raw.SQLITE_NULL ? null : raw.sqlite3_column_int64(handle, column);

    public void Dispose() => raw.sqlite3_reset(handle);
}
