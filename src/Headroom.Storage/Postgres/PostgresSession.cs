using Npgsql;
using static Headroom.Storage.Postgres.Link;

namespace Headroom.Storage.Postgres;

/// <summary>One transaction. An ordinary batch takes two round trips: lock and read, then write and commit.</summary>
internal sealed class PostgresSession(PostgresStore store, Link link) : IBulkWriter
{
    // A frozen replica loses its transaction after the idle time, which is shorter than others wait for its locks.
    // Commits are made durable here even where the database's default is not. Rows are only ever found by key, however
    // small the table's statistics say it is.
    private const string Bounds = """
        select set_config('lock_timeout', '5s', true), set_config('idle_in_transaction_session_timeout', '3s', true),
          set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true),
          case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end
        """;

    private const string State = """
        select (select version from headroom_schema), (select coalesce(max(time), 0) from headroom_clocks), pg_postmaster_start_time()
        """;

    private const string Select = """
        select (select body from headroom_records r where r.root = k.root and r.kind = k.kind and r.key = k.key)
        from unnest($1, $2, $3) k(root, kind, key)
        """;

    // The idle bound misses a replica that froze in the middle of a message, so whoever has waited for it in vain ends it.
    private const string EvictFrozen = """
        select count(pg_terminate_backend(pid)) from pg_stat_activity
        where usename = current_user and datname = current_database() and state = 'active' and wait_event in ('ClientRead', 'ClientWrite')
          and state_change < clock_timestamp() - interval '4s'
          and pid in (select pid from pg_locks where locktype = 'advisory' and granted and classid = $1::oid and objsubid = 2)
        """;

    // Bounds the time of one statement, however large the transaction.
    private const int RowsPerTrip = 8192;

    public long LatestTime { get; private set; }

    public long Incarnation { get; private set; }

    /// <summary>Each statement sees what was committed before it began, so the reads see all that the locks waited for.</summary>
    public byte[]?[] Lock(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys)
    {
        store.Heartbeat.Add(link);
        var locks = roots is null
            ? LockAlone(Locks.Everything)
            : Command(
                "select count(case when n = $2 then pg_advisory_xact_lock_shared($1, n) else pg_advisory_xact_lock($1, n) end) from unnest($3) n",
                Value(store.LockSpace),
                Value(Locks.Everything),
                Value<int[]>([Locks.Everything, .. Locks.Of(roots)]));
        return Wait([Command("begin isolation level read committed"), Command(Bounds), locks, Command(State), Command(Select, Keys(keys))], reader =>
        {
            reader.NextResult();
            reader.NextResult();
            ReadState(reader);
            reader.NextResult();
            return Bodies(reader, keys.Count);
        });
    }

    public void StartSnapshot() => link.Query(
        [
            Command("begin isolation level repeatable read read only"),
            Command("set local enable_seqscan = off"),
            Command("set local jit = off"),
            Command("set local idle_in_transaction_session_timeout = '5min'"),
            Command(State),
        ],
        ReadState);

    public void LockOfferings() => Wait([LockAlone(Locks.Offerings), Command(State)], reader => reader.NextResult() && ReadState(reader));

    public byte[]?[] Get(IReadOnlyList<RowKey> keys) => link.Query([Command(Select, Keys(keys))], reader => Bodies(reader, keys.Count));

    public List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false) => Rows(
        "select root, kind, key, body, time from headroom_records where root = $1 and kind = $2 and key >= $3 and key < $4 "
            + $"order by key {(descending ? "desc" : "")} limit $5",
        Value(root), Value(kind), Value(range.From ?? ""), Value(range.To ?? KeyRange.Last), Value(limit));

    public List<Row> ByTime(short kind, long until, Row? after, int limit) => Rows(
        """
        select root, kind, key, null, time from headroom_records
        where kind = $1 and time is not null and time <= $2 and (time, root, key) > ($3, $4, $5) order by time, root, key limit $6
        """,
        Value(kind), Value(until), Value(after?.Time ?? long.MinValue), Value(after?.Key.Root ?? ""), Value(after?.Key.Key ?? ""), Value(limit));

    public IEnumerable<Row> All()
    {
        const string Page = """
            select root, kind, key, body, time from headroom_records where (root, kind, key) > ($1, $2, $3) order by root, kind, key limit 1024
            """;
        for (var after = new RowKey("", 0, ""); Rows(Page, Value(after.Root), Value(after.Kind), Value(after.Key)) is [.., var last] rows; after = last.Key)
        {
            foreach (var row in rows)
            {
                yield return row;
            }
        }
    }

    public void Write(IReadOnlyList<RowWrite> writes)
    {
        foreach (var part in writes.Chunk(RowsPerTrip))
        {
            link.Query(Statements(part), _ => true);
        }
    }

    public void Commit(IReadOnlyList<RowWrite> writes, long time)
    {
        const string Clock = """
            insert into headroom_clocks values ($1, $2) on conflict (replica) do update set time = greatest(excluded.time, headroom_clocks.time)
            """;
        if (writes.Count > RowsPerTrip)
        {
            Write(writes);
            writes = [];
        }

        link.End([.. Statements(writes), Command(Clock, Value(store.Replica), Value(time)), Command("commit")]);
    }

    public void Dispose()
    {
        store.Heartbeat.Remove(link);
        link.Dispose();
    }

    private static List<NpgsqlBatchCommand> Statements(IReadOnlyList<RowWrite> writes)
    {
        const string Insert = "insert into headroom_records (root, kind, key, time, body) select * from unnest($1, $2, $3, $4, $5)";
        List<NpgsqlBatchCommand> commands = [];
        void Add(string sql, Func<RowWrite, bool> which, bool values = true)
        {
            if (writes.Where(which).Select(write => write.Row).ToList() is { Count: > 0 } rows)
            {
                commands.Add(Command(sql, [
                    .. Keys([.. rows.Select(row => row.Key)]),
                    .. values
                        ? [Value(rows.Select(row => row.Time).ToArray()), Value(rows.Select(row => row.Body).ToArray())]
                        : Array.Empty<NpgsqlParameter>()]));
            }
        }

        Add(Insert, write => write is { Row.Body: not null, Exists: false });
        Add(
            Insert + " on conflict (root, kind, key) do update set time = excluded.time, body = excluded.body",
            write => write is { Row.Body: not null, Exists: not false });
        Add(
            """
            delete from headroom_records where ctid = any(array(
              select (select ctid from headroom_records r where r.root = k.root and r.kind = k.kind and r.key = k.key)
              from unnest($1, $2, $3) k(root, kind, key)))
            """,
            write => write.Row.Body is null,
            values: false);
        return commands;
    }

    private static NpgsqlParameter[] Keys(IReadOnlyList<RowKey> keys) =>
        [Value(keys.Select(key => key.Root).ToArray()), Value(keys.Select(key => key.Kind).ToArray()), Value(keys.Select(key => key.Key).ToArray())];

    private static byte[]? Body(NpgsqlDataReader reader, int column) => reader.IsDBNull(column) ? null : reader.GetFieldValue<byte[]>(column);

    private static byte[]?[] Bodies(NpgsqlDataReader reader, int count)
    {
        var bodies = new byte[]?[count];
        for (var i = 0; reader.Read(); i++)
        {
            bodies[i] = Body(reader, 0);
        }

        return bodies;
    }

    private bool ReadState(NpgsqlDataReader reader)
    {
        reader.Read();
        (LatestTime, Incarnation) = (reader.GetInt64(1), reader.GetDateTime(2).Ticks);
        var known = PostgresSchema.Migrations.Latest;
        return reader.GetInt32(0) == known
            ? true
            : throw new StoreException($"The schema is now version {reader.GetInt32(0)}, and this Headroom knows {known}. Replace it with the newer one.");
    }

    private List<Row> Rows(string sql, params NpgsqlParameter[] values) => link.Query([Command(sql, values)], reader =>
    {
        List<Row> rows = [];
        while (reader.Read())
        {
            rows.Add(new(new(reader.GetString(0), reader.GetInt16(1), reader.GetString(2)), Body(reader, 3), reader.IsDBNull(4) ? null : reader.GetInt64(4)));
        }

        return rows;
    });

    private NpgsqlBatchCommand LockAlone(int number) => Command("select pg_advisory_xact_lock($1, $2)", Value(store.LockSpace), Value(number));

    private T Wait<T>(IEnumerable<NpgsqlBatchCommand> commands, Func<NpgsqlDataReader, T> read)
    {
        try
        {
            return link.Query(commands, read);
        }
        catch (StoreException fault) when (fault.InnerException is PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable })
        {
            // The transaction stays failed, so nothing that the caller does next can run without the lock.
            using var other = store.Connect();
            other.End([Command(EvictFrozen, Value(store.LockSpace))]);
            throw;
        }
    }
}
