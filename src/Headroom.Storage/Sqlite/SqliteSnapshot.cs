namespace Headroom.Storage.Sqlite;

/// <summary>One moment of what is durable, on a connection of its own.</summary>
internal sealed class SqliteSnapshot : SqliteReader
{
    private readonly Connection connection;
    private readonly Action release;
    private JournalView? view;

    /// <param name="connection">Its transaction is the moment.</param>
    /// <param name="view">The journal as of the connection's transaction. With null, it is read from the file when it is needed.</param>
    /// <param name="release">Takes the connection back.</param>
    public SqliteSnapshot(Connection connection, JournalView? view, Action release) =>
        (this.connection, this.view, this.release) = (connection, view, release);

    public override long LatestTime => JournalTable.LatestTime(connection.Begin());

    protected override JournalView Newer => view ??= new Journal(connection.Begin()).View(() => long.MaxValue);

    public override void Dispose()
    {
        view?.Dispose();
        connection.Rollback();
        release();
    }

    protected override Connection ConnectionFor(short? kind) => connection.Begin();
}
