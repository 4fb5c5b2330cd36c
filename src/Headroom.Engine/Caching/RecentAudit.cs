using Headroom.Core.Audit;
using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Caching;

/// <summary>What the next <see cref="AuditSummary"/> of a root will be made from.</summary>
internal sealed class RecentAudit
{
    private const int EntriesPerSummary = 512;

    private readonly List<uint> hashes = [];
    private Instant earliest = Times.Latest;
    private AuditEntry? last;
    private int count;
    private bool isAllUsage = true;

    /// <summary>Counts a batch's entries, whose last row has this key. Once there are enough it stores their summary.</summary>
    public static OrganizationState Add(
        Partition partition, IStoreReader store, OrganizationState state, ReadOnlySpan<object> entries, string key, Instant now)
    {
        var (before, isDue) = (state.RecentAudit, state.RecentAudit + entries.Length >= EntriesPerSummary);
        var recent = partition.RecentAudit?.count == before ? partition.RecentAudit : null;
        recent ??= isDue ? ReadBack(store, partition.Root, key, before) : null;
        foreach (var entry in recent is null ? [] : entries)
        {
            recent!.Add((AuditEntry)entry);
        }

        if (isDue)
        {
            var summary = AuditSummary.Of(recent!.earliest, now, recent.hashes) with { IsAllUsage = recent.isAllUsage };
            partition.Set(AuditSummary.Table, key, summary);
        }

        // Only a busy root is given the memory.
        partition.RecentAudit = isDue ? new() : recent;
        return state with { RecentAudit = isDue ? 0 : before + entries.Length };
    }

    private static RecentAudit ReadBack(IStoreReader store, string root, string key, int entries)
    {
        var (recent, stream) = (new RecentAudit(), KeyRange.Prefix(key[..(key.IndexOf('/', StringComparison.Ordinal) + 1)]));
        foreach (var row in store.ScanAll(root, AuditEntry.Log.Kind, stream, descending: true).TakeWhile(_ => recent.count < entries))
        {
            Array.ForEach((AuditEntry[])RecordJson.Read(row.Body!, typeof(AuditEntry[])), recent.Add);
        }

        return recent;
    }

    private void Add(AuditEntry entry)
    {
        AddTerm(entry.Outcome, last?.Outcome);
        AddTerm(entry.Action, last?.Action);
        AddTerm(entry.Subject, null);
        (earliest, last) = (Instant.Min(earliest, entry.Time), entry);
        isAllUsage &= entry.IsUsage;
        count++;
    }

    private void AddTerm(string? term, string? previous)
    {
        if (term is not null && term != previous)
        {
            hashes.Add(Stripes.Hash(term));
        }
    }
}
