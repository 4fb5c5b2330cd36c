using System.Globalization;
using Headroom.Core.Calendar;
using Headroom.Core.Records;

namespace Headroom.Engine.Stores;

/// <summary>
/// How a log is stored: a batch's entries share rows, under the stream, the commit's time and the root's version.
/// A cursor is the end of a row's key, and a position in the row.
/// </summary>
/// <remarks>
/// A row's time stands for all rows of its stream that were stored up to that time. So one row an hour is enough to find those that are
/// past their retention, and the others need no entry in the index of times.
/// </remarks>
internal static class LogRows
{
    // Two hexadecimal digits of a cursor hold the position.
    private const int EntriesPerRow = 256;

    // A row over a quarter of a page spills out of it, and SQLite then reads all of it for every key that is compared with it.
    private const int BytesPerRow = 880;

    /// <summary>Adds the rows that hold the entries. The first gets <paramref name="time"/>, if there is one.</summary>
    public static void Write(
        RowKey stream, Log log, ReadOnlySpan<object> entries, (long Version, Instant Now) commit, long? time, List<RowWrite> writes)
    {
        for (var part = 0; !entries.IsEmpty; part++)
        {
            var key = string.Create(
                CultureInfo.InvariantCulture, $"{stream.Key}/{commit.Now.Microseconds():x15}{commit.Version:x10}{part:x5}");
            var body = RecordJson.WriteSome(entries[..Math.Min(entries.Length, EntriesPerRow)], log.Type, BytesPerRow, out var written);
            writes.Add(new(new(stream with { Key = key }, body, part == 0 ? time : null), Exists: false));
            entries = entries[written..];
        }
    }

    /// <summary>The entries of the stored rows, and then the unstored ones.</summary>
    public static IEnumerable<(string Cursor, T Entry)> Read<T>(
        IEnumerable<(string Key, T[] Entries)> rows, string prefix, LogRange range, List<T> unstored)
    {
        static IEnumerable<(string Cursor, T Entry)> Numbered(IEnumerable<T> entries, string row, string format, bool backward) =>
            entries.Select((entry, index) => (row + index.ToString(format, CultureInfo.InvariantCulture), entry)) is var all && backward
                ? all.Reverse()
                : all;

        var stored = rows.SelectMany(row => Numbered(row.Entries, row.Key[prefix.Length..], "x2", range.NewestFirst));
        var tail = Numbered(unstored, Log.Uncommitted, "x8", range.NewestFirst);
        var direction = range.NewestFirst ? -1 : 1;
        return (range.NewestFirst ? tail.Concat(stored) : stored.Concat(tail))
            .Where(row => range.AfterCursor is null || string.CompareOrdinal(row.Cursor, range.AfterCursor) * direction > 0);
    }

    /// <summary>The keys of the rows in a range. The cursor's own row is among them, since it may hold further entries.</summary>
    public static KeyRange KeysOf(string prefix, LogRange range)
    {
        var keys = new KeyRange(prefix + range.Since?.Key(), prefix + KeyRange.Last);
        if (range.AfterCursor is not [.. var row, _, _])
        {
            return keys;
        }

        if (range.NewestFirst)
        {
            return keys with { To = prefix + range.AfterCursor };
        }

        return string.CompareOrdinal(prefix + row, keys.From) > 0 ? keys with { From = prefix + row } : keys;
    }
}
