using System.Security.Cryptography;
using Npgsql;

namespace Headroom.Storage.Postgres;

/// <summary>
/// The store that replicas share. All coordination is PostgreSQL's, by locks that end with their transaction; nothing
/// is kept in a session, so it works behind PgBouncer in transaction mode.
/// </summary>
public sealed class PostgresStore : IStore
{
    private static readonly Migrations Schema = new("Postgres");
    private readonly NpgsqlDataSource source;
    private readonly long replica = BitConverter.ToInt64(RandomNumberGenerator.GetBytes(8));

    private PostgresStore(NpgsqlDataSource source) => this.source = source;

    public bool IsShared => true;

    /// <summary>Brings the schema up to date; replicas that start together take turns at it. A newer schema is refused.</summary>
    public static PostgresStore Open(string address)
    {
        var settings = PostgresAddress.Parse(address);
        settings.NoResetOnClose = true;
        settings.Enlist = false;
        settings.ApplicationName ??= "headroom";
        settings.GssEncryptionMode = settings.ConnectionString.Contains("GSS", StringComparison.OrdinalIgnoreCase) ? settings.GssEncryptionMode : GssEncryptionMode.Disable;
        settings.Timeout = Math.Min(settings.Timeout, 5);
        settings.WriteBufferSize = settings.ReadBufferSize = 65536;

        // Loading types would cost each start a query, and only built-in ones are used.
        var store = new PostgresStore(new NpgsqlDataSourceBuilder(settings.ToString()).ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build());
        try
        {
            store.Migrate();
            return store;
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    public IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies)
    {
        var session = new PostgresSession(source, replica, Schema.Latest);
        try
        {
            bodies = session.Lock(roots, keys);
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
        var session = new PostgresSession(source, replica, Schema.Latest);
        try
        {
            session.StartSnapshot();
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    public int Purge(short kind, long before, int limit) => PostgresSession.Guard(source, () =>
    {
        using var command = source.CreateCommand("""
            delete from headroom_records where ctid = any(array(
              select ctid from headroom_records where kind = $1 and time < $2 order by time limit $3 for update skip locked))
            """);
        command.Parameters.AddRange(new[] { PostgresSession.Value(kind), PostgresSession.Value(before), PostgresSession.Value(limit) });
        return command.ExecuteNonQuery();
    });

    public void Dispose() => source.Dispose();

    private void Migrate() => PostgresSession.Guard(source, () =>
    {
        using var connection = source.OpenConnection();
        using var transaction = connection.BeginTransaction();
        object? Run(string sql)
        {
            using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
            return command.ExecuteScalar();
        }

        Run($"set local idle_in_transaction_session_timeout = '5s'; select pg_advisory_xact_lock({Locks.Space}, {Locks.Migration})");
        var version = Run("select to_regclass('headroom_schema') is not null") is true ? (int)Run("select version from headroom_schema")! : 0;
        if (Schema.After(version) is { Count: > 0 } scripts)
        {
            // Running replicas finish their batches first, and find the new version in their next.
            Run($"select pg_advisory_xact_lock({Locks.Space}, {Locks.Everything})");
            Run("create table if not exists headroom_schema as select 0 as version");
            scripts.ForEach(script => Run(script));
            Run($"update headroom_schema set version = {Schema.Latest}");
        }

        // Only the latest time matters, so the rows of replicas that are long gone can go.
        Run("""
            delete from headroom_clocks where replica in
              (select replica from headroom_clocks where time < (select max(time) from headroom_clocks) - 3600e6 for update skip locked)
            """);
        transaction.Commit();
        return version;
    });
}
