using Npgsql;
using static Headroom.Storage.Postgres.PooledConnection;

namespace Headroom.Storage.Postgres;

/// <summary>A transaction that holds its locks from the start. It takes two round trips: lock and read, then write and commit.</summary>
internal sealed class PostgresTransaction(PostgresStore store, PooledConnection connection) : PostgresReader, IStoreTransaction
{
    // Bounds the time of one statement, however large the transaction.
    private const int RowsPerTrip = 8192;

    private StoreState state;

    public override long LatestTime => state.LatestTime;

    public long Incarnation => state.Incarnation;

    public Task Durability => Task.CompletedTask;

    /// <summary>The rows are read after the locks are taken, so they include the commits of whoever held the locks before.</summary>
    public byte[]?[] Lock(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys)
    {
        store.Heartbeat.Add(connection);
        NpgsqlBatchCommand[] commands =
        [
            Begin(),
            Configure(),
            Command("select * from headroom_lock($1, $2, $3)", Value(store.LockSpace), Value(Locks.Of(roots ?? [])), Value(roots is null)),
            .. roots is null ? [Command("select headroom_await_commits()")] : Array.Empty<NpgsqlBatchCommand>(),
            Command("select headroom_read($1, $2, $3)", RowArrays.Keys(keys)),
        ];
        return store.Waiting(() => connection.Query(commands, reader =>
        {
            state = store.ReadState(Skip(reader, 1));
            return Skip(reader, roots is null ? 2 : 1).Read() ? reader.GetFieldValue<byte[]?[]>(0) : [];
        }));
    }

    public void LockOfferings() => state = store.Waiting(() => connection.Query(
        [Command("select * from headroom_lock($1, $2, true)", Value(store.LockSpace), Value<int[]>([Locks.Offerings]))], store.ReadState));

    /// <summary>Writes rows that take effect only once the transaction is committed.</summary>
    public void Write(IEnumerable<RowWrite> writes)
    {
        foreach (var part in writes.Chunk(RowsPerTrip))
        {
            store.Waiting(() => connection.Query(new RowArrays(part).Commands(), _ => true));
        }
    }

    public Task CommitAsync(IReadOnlyList<RowWrite> writes, long time)
    {
        if (writes.Count > RowsPerTrip)
        {
            Write(writes);
            writes = [];
        }

        return store.Waiting(() => connection.End(
            [
                .. new RowArrays(writes).Commands(),
                Command("select headroom_stamp($1, $2)", Value(store.Writer), Value(time)),
                .. store.IsOnCitus ? [Command(Citus.KeepSnapshotsOut)] : Array.Empty<NpgsqlBatchCommand>(),
                Command("commit"),
            ],
            _ => Task.CompletedTask));
    }

    public override void Dispose()
    {
        store.Heartbeat.Remove(connection);
        connection.Dispose();
    }

    protected override T Read<T>(NpgsqlBatchCommand[] queries, Func<NpgsqlDataReader, T> read) => connection.Query(queries, read);
}
