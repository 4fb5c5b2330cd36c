using SQLitePCL;

namespace Headroom.Storage.Sqlite;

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

    public void BindText(int index, ReadOnlySpan<byte> utf8) => connection.Check(raw.sqlite3_bind_text(handle, index, utf8));

    public void BindBlob(int index, ReadOnlySpan<byte> bytes) => connection.Check(raw.sqlite3_bind_blob(handle, index, bytes));

    public void Bind(int index, long? number) =>
        connection.Check(number is { } value ? raw.sqlite3_bind_int64(handle, index, value) : raw.sqlite3_bind_null(handle, index));

    public bool Step() => connection.Check(raw.sqlite3_step(handle)) == raw.SQLITE_ROW;

    public string Text(int column) => raw.sqlite3_column_text(handle, column).utf8_to_string();

    public byte[] Bytes(int column) => Span(column).ToArray();

    /// <summary>Valid until the next step.</summary>
    public ReadOnlySpan<byte> Span(int column) => raw.sqlite3_column_blob(handle, column);

    public long? Number(int column) =>
        raw.sqlite3_column_type(handle, column) == raw.SQLITE_NULL ? null : raw.sqlite3_column_int64(handle, column);

    public void Dispose() => raw.sqlite3_reset(handle);
}
