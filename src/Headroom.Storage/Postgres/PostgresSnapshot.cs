using Npgsql;
using static Headroom.Storage.Postgres.PooledConnection;

namespace Headroom.Storage.Postgres;

/// <summary>One moment of the store. It takes none of the locks that batches take.</summary>
internal sealed class PostgresSnapshot(PostgresStore store, PooledConnection connection) : PostgresReader
{
    private long latestTime;

    // On Citus, where the shards were when it began.
    private string? placements;

    public override long LatestTime => latestTime;

    /// <param name="isWhole">Whether it must wait for commits that have not reached every worker.</param>
    public PostgresSnapshot Start(bool isWhole)
    {
        string[] opening = store.IsOnCitus ? Citus.OpenSnapshot(isWhole) : ["select ''"];
        NpgsqlBatchCommand[] commands =
        [
            Command("begin isolation level repeatable read read only"),
            .. opening.Select(sql => Command(sql)),
            Configure(),
            Command("select * from headroom_lock(0, '{}', false)"),
            Command("set local idle_in_transaction_session_timeout = '5min'"),
        ];
        (placements, latestTime) = connection.Query(commands, reader =>
            (reader.Read() && store.IsOnCitus ? reader.GetString(0) : null, store.ReadState(Skip(reader, 2)).LatestTime));
        return this;
    }

    /// <summary>Throws if a shard has been moved meanwhile. A worker's snapshot is then older than the rows that it was sent.</summary>
    public override void Dispose()
    {
        using (connection)
        {
            if (placements is not null && connection.IsUsable && placements != connection.End(
                [Command("commit"), Command(Citus.Placements)], reader => reader.Read() ? reader.GetString(0) : null))
            {
                throw new StoreException("Citus moved a shard while it was being read. Try again.");
            }
        }
    }

    protected override T Read<T>(NpgsqlBatchCommand[] queries, Func<NpgsqlDataReader, T> read) => connection.Query(queries, read);
}
