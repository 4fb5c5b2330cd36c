using Headroom.Core.Calendar;
using Headroom.Core.Records;

namespace Headroom.Engine.Stores;

/// <summary>The store's index of rows by time.</summary>
internal static class RowTimes
{
    private const long Minute = 60_000_000;

    /// <summary>
    /// The time under which the store files a record. A busy table's is only used to purge it, and is rounded up to the
    /// minute, so that one root's rows lie together in the index of times as they do in the table.
    /// </summary>
    public static long? Of(Table table, Instant? time) =>
        table.Busy ? (time?.Microseconds() + Minute - 1) / Minute * Minute : time?.Microseconds();

    public static long EndOfHour(Instant time) => ((time.Microseconds() / (60 * Minute)) + 1) * 60 * Minute;

    /// <summary>A place in the index after all rows of this time, from which to read those that are later.</summary>
    public static Row LastAt(Instant time) => new(new(KeyRange.Last, 0, ""), null, time.Microseconds());
}
