namespace Headroom.Storage.Sqlite;

/// <summary>A transaction on one connection. It begins with its first statement, so a batch that the cache can answer costs nothing here.</summary>
internal sealed class SqliteSession(Connection connection, long? latestTime, Action<long> committed, Action release) : IBulkWriter
{
    private bool begun;

    public long LatestTime => latestTime ??= Begun().Number("select time from clock");

    public byte[]?[] Get(IReadOnlyList<RowKey> keys)
    {
        var bodies = new byte[]?[keys.Count];
        for (var i = 0; i < bodies.Length; i++)
        {
            using var select = Begun().Prepare("select body from records where root = ?1 and kind = ?2 and key = ?3");
            select.Bind(keys[i]);
            bodies[i] = select.Step() ? select.Bytes(0) : null;
        }

        return bodies;
    }

    public List<Row> Scan(string root, short kind, KeyRange range, int limit, bool descending = false)
    {
        const string Select = "select key, body from records where root = ?1 and kind = ?2 and key >= ?3 and key < ?4 order by key";
        using var select = Begun().Prepare(descending ? Select + " desc limit ?5" : Select + " limit ?5");
        select.Bind(new(root, kind, range.From ?? ""));
        select.Bind(4, range.To ?? KeyRange.Last);
        select.Bind(5, limit);
        List<Row> rows = [];
        while (select.Step())
        {
            rows.Add(new(new(root, kind, select.Text(0)), select.Bytes(1)));
        }

        return rows;
    }

    public List<Row> ByTime(short kind, long until, Row? after, int limit)
    {
        using var select = Begun().Prepare("""
            select root, key, time from records indexed by records_by_time
            where kind = ?2 and time is not null and (time, root, key) > (?4, ?1, ?3) and time <= ?5
            order by time, root, key limit ?6
            """);
        select.Bind(new(after?.Key.Root ?? "", kind, after?.Key.Key ?? ""));
        select.Bind(4, after?.Time ?? long.MinValue);
        select.Bind(5, until);
        select.Bind(6, limit);
        List<Row> rows = [];
        while (select.Step())
        {
            rows.Add(new(new(select.Text(0), kind, select.Text(1)), null, select.Number(2)));
        }

        return rows;
    }

    public IEnumerable<Row> All()
    {
        using var select = Begun().Prepare("select root, kind, key, body, time from records order by root, kind, key");
        while (select.Step())
        {
            yield return new(new(select.Text(0), (short)select.Number(1)!.Value, select.Text(2)), select.Bytes(3), select.Number(4));
        }
    }

    // This process is the only writer.
    public void LockOfferings()
    {
    }

    public void Write(IReadOnlyList<RowWrite> writes)
    {
        foreach (var change in writes)
        {
            // An update rewrites the row where it is. A replace deletes it first, which can rebalance its page.
            var (key, body, rowTime) = change.Row;
            using var write = Begun().Prepare(
                body is null ? "delete from records where root = ?1 and kind = ?2 and key = ?3"
                : change.IsUpdate ? "update records set time = ?4, body = ?5 where root = ?1 and kind = ?2 and key = ?3"
                : "insert or replace into records (root, kind, key, time, body) values (?1, ?2, ?3, ?4, ?5)");
            write.Bind(key);
            if (body is not null)
            {
                write.Bind(4, rowTime);
                write.Bind(5, body);
            }

            write.Step();
        }
    }

    public void Commit(IReadOnlyList<RowWrite> writes, long time)
    {
        Write(writes);
        using (var update = Begun().Prepare("update clock set time = max(time, ?1)"))
        {
            update.Bind(1, time);
            update.Step();
        }

        connection.Run("commit");
        begun = false;
        committed(time);
    }

    public void Dispose()
    {
        if (begun)
        {
            connection.Rollback();
        }

        release();
    }

    private Connection Begun()
    {
        if (!begun)
        {
            connection.Run("begin");
            begun = true;
        }

        return connection;
    }
}
