using System.Runtime.InteropServices;
using Headroom.Core.Audit;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Caching;

/// <summary>The log entries that a batch has added under one root, in order.</summary>
internal sealed class UncommittedLogs
{
    private const int MostTimed = 16;

    private readonly List<(Log Log, string Stream, object Entry)> added = [];

    public int Count => added.Count;

    public void Add(Log log, string stream, object entry) => added.Add((log, stream, entry));

    public void Truncate(int count) => added.RemoveRange(count, added.Count - count);

    /// <summary>One stream's entries, joined as they will be stored.</summary>
    public List<object> Of(Log log, string stream)
    {
        List<object> entries = new(added.Count);
        foreach (var each in added)
        {
            if (each.Log != log || each.Stream != stream)
            {
                continue;
            }

            if (entries is [.., var last] && log.Join(last, each.Entry) is { } both)
            {
                entries[^1] = both;
            }
            else
            {
                entries.Add(each.Entry);
            }
        }

        return entries;
    }

    /// <summary>
    /// Adds the rows that hold all the entries, and a summary of the audit log if one is due. Gives the root's new state.
    /// </summary>
    public OrganizationState Write(Partition partition, IStoreReader store, OrganizationState state, Instant now, List<RowWrite> writes)
    {
        for (var i = 0; i < added.Count; i++)
        {
            var (log, stream, _) = added[i];
            if (!IsAmongFirst(i, log, stream))
            {
                var entries = CollectionsMarshal.AsSpan(Of(log, stream));
                var time = log.KeptFor is null ? null : TimeFor(partition, log, stream, now);
                LogRows.Write(new(partition.Root, log.Kind, stream), log, entries, (state.Version, now), time, writes);
                state = log == AuditEntry.Log ? RecentAudit.Add(partition, store, state, entries, writes[^1].Row.Key.Key, now) : state;
            }
        }

        return state;
    }

    private bool IsAmongFirst(int count, Log log, string stream)
    {
        for (var i = count - 1; i >= 0; i--)
        {
            if (added[i].Log == log && added[i].Stream == stream)
            {
                return true;
            }
        }

        return false;
    }

    // The end of the hour, unless this cache has already given that to a row of the stream.
    private static long? TimeFor(Partition partition, Log log, string stream, Instant now)
    {
        var (end, (until, streams)) = (RowTimes.EndOfHour(now), partition.Timed);
        if (until == end && streams.Span.Contains((log, stream)))
        {
            return null;
        }

        partition.Timed = (end, (until == end && streams.Count < MostTimed ? streams : []).Add((log, stream)));
        return end;
    }
}
