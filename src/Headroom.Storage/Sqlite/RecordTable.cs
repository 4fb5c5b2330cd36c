namespace Headroom.Storage.Sqlite;

/// <summary>The table of records, without what the <see cref="Journal"/> holds. Lists are read as they are enumerated.</summary>
internal static class RecordTable
{
    // An update rewrites the row where it is. A replace would delete it first, which can rebalance its page.
    private const string Upsert = "insert into records values (?1, ?2, ?3, ?4, ?5) on conflict do update set time = ?4, body = ?5";
    private const string Delete = "delete from records where root = ?1 and kind = ?2 and key = ?3";

    public static byte[]? Get(Connection connection, RowKey key)
    {
        using var select = connection.Prepare("select body from records where root = ?1 and kind = ?2 and key = ?3");
        select.Bind(key);
        return select.Step() ? select.Bytes(0) : null;
    }

    public static IEnumerable<Row> Scan(Connection connection, string root, short kind, KeyRange range, bool descending)
    {
        const string Select = "select key, body from records where root = ?1 and kind = ?2 and key >= ?3 and key < ?4 order by key";
        using var select = connection.Prepare(descending ? Select + " desc" : Select);
        select.Bind(new(root, kind, range.From ?? ""));
        select.Bind(4, range.To ?? KeyRange.Last);
        while (select.Step())
        {
            yield return new(new(root, kind, select.Text(0)), select.Bytes(1));
        }
    }

    public static IEnumerable<Row> ByTime(Connection connection, short kind, long until, Row? after)
    {
        using var select = connection.Prepare("""
            select root, key, time from records indexed by records_by_time
            where kind = ?2 and time is not null and (time, root, key) > (?4, ?1, ?3) and time <= ?5
            order by time, root, key
            """);
        select.Bind(new(after?.Key.Root ?? "", kind, after?.Key.Key ?? ""));
        select.Bind(4, after?.Time ?? long.MinValue);
        select.Bind(5, until);
        while (select.Step())
        {
            yield return new(new(select.Text(0), kind, select.Text(1)), null, select.Number(2));
        }
    }

    public static IEnumerable<string> RootsAfter(Connection connection, string root)
    {
        while (true)
        {
            using var select = connection.Prepare("select root from records where root > ?1 order by root limit 1");
            select.Bind(1, root);
            if (!select.Step())
            {
                yield break;
            }

            yield return root = select.Text(0);
        }
    }

    public static IEnumerable<Row> All(Connection connection)
    {
        using var select = connection.Prepare("select root, kind, key, body, time from records order by root, kind, key");
        while (select.Step())
        {
            yield return new(new(select.Text(0), (short)select.Number(1)!.Value, select.Text(2)), select.Bytes(3), select.Number(4));
        }
    }

    public static void Write(Connection connection, Row row)
    {
        using var write = connection.Prepare(row.Body is null ? Delete : Upsert);
        write.Bind(row.Key);
        Finish(write, row.Body is null, row.Time, row.Body);
    }

    public static void Write(Connection connection, PackedRow row)
    {
        using var write = connection.Prepare(row.IsDeletion ? Delete : Upsert);
        write.BindText(1, row.Root);
        write.Bind(2, row.Kind);
        write.BindText(3, row.Key);
        Finish(write, row.IsDeletion, row.Time, row.Body);
    }

    public static int Purge(Connection connection, short kind, long before, int limit)
    {
        using var delete = connection.Prepare("""
            delete from records where (root, kind, key) in
              (select root, kind, key from records indexed by records_by_time where kind = ?1 and time is not null and time < ?2 limit ?3)
            """);
        delete.Bind(1, kind);
        delete.Bind(2, before);
        delete.Bind(3, limit);
        delete.Step();
        return connection.Changes;
    }

    private static void Finish(Statement write, bool deletes, long? time, ReadOnlySpan<byte> body)
    {
        if (!deletes)
        {
            write.Bind(4, time);
            write.BindText(5, body);
        }

        write.Step();
    }
}
