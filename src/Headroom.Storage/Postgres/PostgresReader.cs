using Npgsql;
using static Headroom.Storage.Postgres.PooledConnection;

namespace Headroom.Storage.Postgres;

/// <summary>The reads that every kind of session has.</summary>
internal abstract class PostgresReader : IStoreReader
{
    private const int Page = 1024;
    private const string RootRows =
        """(select root, 31::smallint as kind, ''::text collate "C" as key, null::bigint as time, body from headroom_roots) states""";

    public abstract long LatestTime { get; }

    public byte[]?[] Get(IReadOnlyList<RowKey> keys) => Read(
        [Command("select headroom_read($1, $2, $3)", RowArrays.Keys(keys))],
        reader => reader.Read() ? reader.GetFieldValue<byte[]?[]>(0) : []);

    public List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false) => Rows(
        $"select root, kind, key, body, time from {TableOf(new(root, kind, ""))} "
            + $"where root = $1 and kind = $2 and key >= $3 and key < $4 order by key {(descending ? "desc" : "")} limit $5",
        Value(root), Value(kind), Value(range.From ?? ""), Value(range.To ?? KeyRange.Last), Value(limit));

    public List<Row> ByTime(short kind, long until, Row? after, int limit) => Merged(
        table => $"""
            select root, kind, key, null::bytea, time from {table}
            where kind = $1 and time is not null and time <= $2 and (time, root, key) > ($3, $4, $5) order by time, root, key limit $6
            """,
        ["headroom_records", "headroom_shared"],
        () =>
        [
            Value(kind), Value(until),
            Value(after?.Time ?? long.MinValue), Value(after?.Key.Root ?? ""), Value(after?.Key.Key ?? ""),
            Value(limit),
        ],
        RowOrder.ByTime,
        limit);

    public List<string> RootsAfter(string root, int limit) => Merged(
        table => $"select root, kind, key, null::bytea, time from {table} where root > $1 and kind = 31 order by root limit $2",
        [RootRows, "headroom_shared"],
        () => [Value(root), Value(limit)],
        RowOrder.ByKey,
        limit).ConvertAll(row => row.Key.Root);

    public IEnumerable<Row> All()
    {
        for (var rows = After(new("", 0, "")); rows.Count > 0; rows = After(rows[^1].Key))
        {
            foreach (var row in rows)
            {
                yield return row;
            }
        }
    }

    public abstract void Dispose();

    /// <summary>Runs queries in one round trip.</summary>
    protected abstract T Read<T>(NpgsqlBatchCommand[] queries, Func<NpgsqlDataReader, T> read);

    private static string TableOf(RowKey key) =>
        RowArrays.IsShared(key) ? "headroom_shared" : RowArrays.IsRootState(key) ? RootRows : "headroom_records";

    private static List<Row> ReadRows(NpgsqlDataReader reader)
    {
        List<Row> rows = [];
        do
        {
            while (reader.Read())
            {
                rows.Add(new(
                    new(reader.GetString(0), reader.GetInt16(1), reader.GetString(2)),
                    reader.IsDBNull(3) ? null : reader.GetFieldValue<byte[]>(3),
                    reader.IsDBNull(4) ? null : reader.GetInt64(4)));
            }
        }
        while (reader.NextResult());

        return rows;
    }

    private List<Row> After(RowKey key) => Merged(
        table => $"""
            select root, kind, key, body, time from {table}
            where (root, kind, key) > ($1, $2, $3) {(table == RootRows ? "and root >= $1" : "")}
            order by root, kind, key limit {Page}
            """,
        ["headroom_records", RootRows, "headroom_shared"],
        () => [Value(key.Root), Value(key.Kind), Value(key.Key)],
        RowOrder.ByKey,
        Page);

    private List<Row> Rows(string sql, params NpgsqlParameter[] values) => Read([Command(sql, values)], ReadRows);

    // One query on several tables, whose first rows are put in one order.
    private List<Row> Merged(Func<string, string> query, string[] tables, Func<NpgsqlParameter[]> values, Comparer<Row> order, int limit) =>
        [.. Read([.. tables.Select(table => Command(query(table), values()))], ReadRows).Order(order).Take(limit)];
}
