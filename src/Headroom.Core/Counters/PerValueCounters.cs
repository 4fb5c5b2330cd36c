using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>The count of a <c>per</c> limit for one value of its labels.</summary>
public sealed record PerValueCounter(Map<string> Values, Count Count)
{
    /// <summary>By node id, limit and label values. A row is dropped after its period, unless something is held or running.</summary>
    public static Table<PerValueCounter> Table { get; } = new(33)
    {
        Busy = true,
        Time = row => row.PeriodEnd is null || row.Count.InNextPeriod().IsZero ? row.PeriodEnd : Times.Latest,
        KeptFor = _ => Duration.FromDays(1),
        Invariant = row => row.Count.FindFault(isMetered: row.PeriodEnd is not null),
    };

    /// <summary>The <see cref="Counter.Generation"/> of its limit's counter when it was written.</summary>
    public long Generation { get; init; }

    public Instant? PeriodEnd { get; init; }

    /// <summary>Of a row from an earlier period, only what is held or running still counts.</summary>
    internal Count In(Counter counter, Instant time) =>
        (Generation == counter.Generation ? Count : Count.InNextPeriod()).At(counter.Window, time);
}

/// <summary>Each value has a row of its own, so a limit per user costs the same with a million users as with one.</summary>
internal static class PerValueCounters
{
    public static Count Get(Node node, Counter counter, Map<string> values) =>
        node.Records.Get(PerValueCounter.Table, Prefix(node, counter.Key) + values.Digest())?.In(counter, node.Now) ?? default;

    /// <summary>The values whose digest this is, if they have a row.</summary>
    public static Map<string>? FindValues(Node node, LimitKey key, string digest) =>
        node.Records.Get(PerValueCounter.Table, Prefix(node, key) + digest)?.Values;

    public static void Set(Node node, Counter counter, Map<string> values, Count count) => node.Records.Set(
        PerValueCounter.Table,
        Prefix(node, counter.Key) + values.Digest(),
        count.IsZero && count.Hourly is null
            ? null
            : new PerValueCounter(values, count) { Generation = counter.Generation, PeriodEnd = counter.Window?.End });

    /// <summary>Every row, with its count in the current period, which may be zero.</summary>
    public static IEnumerable<(string Cursor, PerValueCounter Row)> Scan(Node node, Counter counter, string? after = null) => node.Records
        .Scan(PerValueCounter.Table, KeyRange.Prefix(Prefix(node, counter.Key)).After(after))
        .Select(row => (row.Key, row.Record with { Count = row.Record.In(counter, node.Now) }));

    public static void RemoveAll(Node node, LimitKey key)
    {
        if (key.Per.Count > 0)
        {
            node.Records.RemoveAll(PerValueCounter.Table, Prefix(node, key), node.Platform.Turn);
        }
    }

    /// <summary>Removes the rows whose keys begin with a prefix, a step each. A later turn goes on with those that are left.</summary>
    public static void RemoveAll<T>(this IRecords records, Table<T> table, string prefix, Turn turn)
        where T : class
    {
        foreach (var (key, _) in records.Scan(table, KeyRange.Prefix(prefix)))
        {
            turn.Step();
            records.Set(table, key, null);
            turn.NoteProgress();
        }
    }

    private static string Prefix(Node node, LimitKey key) => $"{node.Id}/{key.Digest()}/";
}
