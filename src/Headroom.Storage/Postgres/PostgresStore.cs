using System.Diagnostics;
using System.Security.Cryptography;
using Npgsql;
using static Headroom.Storage.Postgres.DriverFaults;
using static Headroom.Storage.Postgres.PooledConnection;

namespace Headroom.Storage.Postgres;

/// <summary>
/// The store that replicas share. All coordination is PostgreSQL's, by locks that end with their transaction. Behind
/// a pooler nothing is kept in a session, so it works with PgBouncer in transaction mode.
/// </summary>
public sealed class PostgresStore : IStore, IFillable
{
    // The idle timeout does not catch a replica that froze in the middle of a message, so a replica that timed out waiting for it ends
    // its session.
    private const string EvictFrozen = """
        select count(pg_terminate_backend(pid)) from pg_stat_activity
        where usename = current_user and datname = current_database() and state = 'active' and wait_event in ('ClientRead', 'ClientWrite')
          and state_change < clock_timestamp() - interval '4s'
          and pid in (select pid from pg_locks where locktype = 'advisory' and granted and classid = $1::oid and objsubid = 2)
        """;

    // No server restarts in less.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly long replica = BitConverter.ToInt64(RandomNumberGenerator.GetBytes(8));
    private readonly NpgsqlDataSource source;

    // A pool hands its connections out in turn. Batches have a pool of their own, so that they use only as many backends as there are
    // lanes.
    private readonly NpgsqlDataSource batches;
    private long lastHeard;

    private PostgresStore(Func<NpgsqlDataSource> pool) => (source, batches) = (pool(), pool());

    public bool IsShared => true;

    internal int LockSpace { get; private init; }

    internal bool IsOnCitus { get; private init; }

    internal Heartbeat Heartbeat { get; } = new();

    /// <summary>Each deciding thread has a clock row of its own, so that none waits for another's commit.</summary>
    internal long Writer => replica ^ Environment.CurrentManagedThreadId;

    internal long LatestTimeHeard { get; private set; }

    /// <summary>Whether the server may have closed the pooled connections since it last answered.</summary>
    internal bool HasPaused => Stopwatch.GetElapsedTime(lastHeard) > Pause;

    private bool OnlyReads { get; init; }

    /// <summary>Brings the schema up to date; replicas that start together take turns at it. A newer schema is refused.</summary>
    public static PostgresStore Open(string address) => Open(address, onlyReads: false);

    /// <summary>Opens a store for snapshots, and changes nothing: its schema must be this version's.</summary>
    public static PostgresStore OpenToRead(string address) => Open(address, onlyReads: true);

    public IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies)
    {
        (var transaction, bodies) = Start(batches, connection => new PostgresTransaction(this, connection), each => each.Lock(roots, keys));
        return transaction;
    }

    public IUnlockedTransaction BeginUnlocked() => new UnlockedSession(this, batches);

    public IStoreReader Snapshot() =>
        Start(source, connection => new PostgresSnapshot(this, connection), snapshot => snapshot.Start(isWhole: OnlyReads)).Session;

    public IStoreReader Reader() => new UnlockedSession(this, source);

    public int Purge(short kind, long before, int limit) => Retrying(() =>
    {
        using var connection = Connect(source);
        return connection.End(
            [Configure(), Command("select headroom_purge($1, $2, $3)", Value(kind), Value(before), Value(limit))],
            reader => Skip(reader, 1).Read() ? reader.GetInt32(0) : 0);
    });

    public void Dispose()
    {
        Heartbeat.Dispose();
        source.Dispose();
        batches.Dispose();
    }

    bool IFillable.TryFill(IEnumerable<Row> rows, long time)
    {
        using var transaction = (PostgresTransaction)Begin(null, [], out _);
        if (transaction.All().Any())
        {
            return false;
        }

        transaction.Write(rows.Select(row => new RowWrite(row, Exists: false)));
        transaction.CommitAsync([], time).GetAwaiter().GetResult();
        return true;
    }

    internal PooledConnection Connect(NpgsqlDataSource pool) => new(pool, DropPooled);

    /// <summary>Reads the row that <c>headroom_lock</c> gives.</summary>
    internal StoreState ReadState(NpgsqlDataReader reader)
    {
        reader.Read();
        var (stored, known) = (reader.GetInt32(0), PostgresSchema.Migrations.Latest);
        var state = new StoreState(reader.GetInt64(1), reader.GetDateTime(2).Ticks);
        (LatestTimeHeard, lastHeard) = (state.LatestTime, Stopwatch.GetTimestamp());
        return stored == known ? state : throw new StoreException(
            $"The schema is now version {stored}, and this Headroom knows {known}. Replace it with the newer one.");
    }

    /// <summary>Runs work that may wait for a lock. If it waits in vain, whatever may have left the lock behind is cleared away.</summary>
    internal T Waiting<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (StoreException fault) when (fault.InnerException is PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable })
        {
            // The transaction stays failed, so nothing that the caller does next can run without the lock.
            using var other = Connect(source);
            other.End([Command(EvictFrozen, Value(LockSpace)), Command(IsOnCitus ? Citus.Recover : "select")], _ => true);
            throw;
        }
    }

    /// <summary>
    /// Runs work that can be done twice. A pooled connection that was closed, as by a restart, fails at its first use, and then a new
    /// one is tried.
    /// </summary>
    internal static T Retrying<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (StoreException fault) when (IsHangUp(fault))
        {
            return work();
        }
    }

    // Both pools lead to the same server, so a failure in one makes the connections of both suspect.
    private void DropPooled()
    {
        source.Clear();
        batches.Clear();
    }

    private (TSession Session, T Result) Start<TSession, T>(
        NpgsqlDataSource pool, Func<PooledConnection, TSession> open, Func<TSession, T> begin)
        where TSession : PostgresReader => Retrying(() =>
        {
            var session = open(Connect(pool));
            try
            {
                return (session, begin(session));
            }
            catch
            {
                session.Dispose();
                throw;
            }
        });

    private static PostgresStore Open(string address, bool onlyReads)
    {
        using var first = SourceOf(PostgresAddress.Parse(address), keepsStatements: false);
        PostgresStore Prepare()
        {
            // A pooler answers with a process id of its own, and its clients can't count on keeping their session.
            using var connection = first.OpenConnection();
            var schema = onlyReads ? PostgresSchema.Require(connection) : PostgresSchema.Migrate(connection);
            var isDirect = (int)connection.Run("select pg_backend_pid()")! == connection.ProcessID;
            var isOnCitus = Citus.IsSpread(connection);
            return new(() => SourceOf(PostgresAddress.Parse(address), keepsStatements: isDirect))
            {
                LockSpace = Locks.SpaceOf(schema),
                IsOnCitus = isOnCitus,
                OnlyReads = onlyReads,
            };
        }

        return Guard(Prepare, first.Clear);
    }

    private static NpgsqlDataSource SourceOf(NpgsqlConnectionStringBuilder settings, bool keepsStatements)
    {
        void Default(string keyword, object value) => settings[keyword] = settings.ShouldSerialize(keyword) ? settings[keyword] : value;

        Default("Max Auto Prepare", keepsStatements ? 48 : 0);

        // An unresponsive connection stops every decision of this replica, so it times out soon after a lock wait would.
        Default("Timeout", 5);
        Default("Command Timeout", 8);
        Default("Cancellation Timeout", -1);
        Default("Application Name", "headroom");
        Default("GSS Encryption Mode", GssEncryptionMode.Disable);

        // The driver refuses a target when there is only one host to choose from.
        if (!settings.Host!.Contains(',', StringComparison.Ordinal))
        {
            settings.Remove("Target Session Attributes");
        }
        else if (settings.TargetSessionAttributes is null or "any")
        {
            settings.TargetSessionAttributes = "primary";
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

/// <summary>What PostgreSQL says of the whole store with each lock. See <see cref="IStoreTransaction"/>.</summary>
internal readonly record struct StoreState(long LatestTime, long Incarnation);
