namespace Headroom.Storage.Sqlite;

/// <summary>
/// The table behind the <see cref="Journal"/>. Entries have consecutive numbers, and each is one <see cref="PackedRow"/> after another.
/// </summary>
internal static class JournalTable
{
    /// <summary>The number of the newest entry, or zero if there is none.</summary>
    public static long Newest(Connection connection) => connection.Number("select max(number) from journal");

    /// <summary>The time of the latest commit. An entry carries it, so that most commits need not write the clock's page too.</summary>
    public static long LatestTime(Connection connection) =>
        connection.Number("select max(time, coalesce((select time from journal order by number desc limit 1), 0)) from clock");

    public static void SetClock(Connection connection, long time)
    {
        using var update = connection.Prepare("update clock set time = ?1");
        update.Bind(1, time);
        update.Step();
    }

    public static JournalSegment Read(Connection connection)
    {
        var segment = new JournalSegment().StartAt(connection.Number("select coalesce(min(number), 1) from journal"));
        using var select = connection.Prepare("select rows from journal order by number");
        while (select.Step())
        {
            segment.Append(select.Span(0));
        }

        return segment;
    }

    public static void Append(Connection connection, long number, long time, ReadOnlySpan<byte> entry)
    {
        using var insert = connection.Prepare("insert into journal (number, time, rows) values (?1, ?2, ?3)");
        insert.Bind(1, number);
        insert.Bind(2, time);
        insert.BindBlob(3, entry);
        insert.Step();
    }

    public static void DeleteBefore(Connection connection, long number)
    {
        SetClock(connection, LatestTime(connection));
        using var delete = connection.Prepare("delete from journal where number < ?1");
        delete.Bind(1, number);
        delete.Step();
    }
}
