using System.Security.Cryptography;
using Npgsql;
using static Headroom.Storage.Postgres.Link;

namespace Headroom.Storage.Postgres;

/// <summary>
/// The store that replicas share. All coordination is PostgreSQL's, by locks that end with their transaction; nothing
/// is kept in a session, so it works behind PgBouncer in transaction mode.
/// </summary>
public sealed class PostgresStore : IStore
{
    private readonly NpgsqlDataSource source;

    private PostgresStore(NpgsqlDataSource source, int lockSpace) => (this.source, LockSpace) = (source, lockSpace);

    public bool IsShared => true;

    internal long Replica { get; } = BitConverter.ToInt64(RandomNumberGenerator.GetBytes(8));

    internal int LockSpace { get; }

    internal Heartbeat Heartbeat { get; } = new();

    /// <summary>Brings the schema up to date; replicas that start together take turns at it. A newer schema is refused.</summary>
    public static PostgresStore Open(string address) => Open(address, PostgresSchema.Migrate);

    /// <summary>Opens a store for snapshots, and changes nothing: its schema must be this version's.</summary>
    public static PostgresStore OpenToRead(string address) => Open(address, PostgresSchema.Require);

    public IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies)
    {
        var session = new PostgresSession(this, Connect());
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
        var session = new PostgresSession(this, Connect());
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

    public int Purge(short kind, long before, int limit) => Guard(source, () =>
    {
        using var command = source.CreateCommand("""
            delete from headroom_records where ctid = any(array(
              select ctid from headroom_records where kind = $1 and time < $2 order by time limit $3 for update skip locked))
            """);
        command.Parameters.AddRange(new[] { Value(kind), Value(before), Value(limit) });
        return command.ExecuteNonQuery();
    });

    public void Dispose()
    {
        Heartbeat.Dispose();
        source.Dispose();
    }

    internal Link Connect() => new(source);

    private static PostgresStore Open(string address, Func<NpgsqlConnection, string> prepare)
    {
        var source = SourceOf(PostgresAddress.Parse(address));
        try
        {
            return new(source, Locks.SpaceOf(Guard(source, () =>
            {
                using var connection = source.OpenConnection();
                return prepare(connection);
            })));
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    private static NpgsqlDataSource SourceOf(NpgsqlConnectionStringBuilder settings)
    {
        void Default(string keyword, object value) => settings[keyword] = settings.ShouldSerialize(keyword) ? settings[keyword] : value;

        // A silent connection stops every decision of this replica, so it is given up soon after a lock wait would be.
        Default("Timeout", 5);
        Default("Command Timeout", 8);
        Default("Cancellation Timeout", -1);
        Default("Application Name", "headroom");
        Default("GSS Encryption Mode", GssEncryptionMode.Disable);
        if (settings.Host!.Contains(',', StringComparison.Ordinal))
        {
            settings.TargetSessionAttributes ??= "primary";
        }

        (settings.NoResetOnClose, settings.Enlist) = (true, false);
        settings.WriteBufferSize = settings.ReadBufferSize = 65536;
        try
        {
            // Loading types would cost each start a query, and only built-in ones are used.
            return new NpgsqlDataSourceBuilder(settings.ToString()).ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new StoreException($"The database address can't be used: {fault.Message}", fault);
        }
    }
}
