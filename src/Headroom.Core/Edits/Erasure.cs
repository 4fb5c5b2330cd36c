using Headroom.Core.Audit;
using Headroom.Core.Payments;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Edits;

/// <summary>How far an erasure has come: the table that it is in, the last key there, and how many rows it has removed.</summary>
public sealed record ErasureProgress(int Table = 0, string? After = null, long Removed = 0);

/// <summary>The keys of the shared rows that name an organization.</summary>
public sealed record Mentions(Seq<string> PayerLinks, Seq<string> AuditRows);

/// <summary>Removes all that deleted organizations of one name have left. It takes short steps, and can be started again.</summary>
public static class Erasure
{
    private const int RowsPerStep = 500;

    /// <summary>Refuses unless the name is that of a deleted organization which has left something.</summary>
    public static IRecords RecordsOf(Platform platform, ScopePath name)
    {
        if (platform.Load(name) is not null)
        {
            throw Refusal.Conflict($"The organization {name} exists. Only what a deleted one has left can be erased.").AsException();
        }

        var records = platform.State.Root(name.Text);
        return records.Get(OrganizationState.Table) is null
            ? throw Refusal.NotFound("deleted organization", name.Text).AsException()
            : records;
    }

    /// <summary>Removes some rows. It is through when it has passed the last of the tables.</summary>
    public static ErasureProgress Step(Platform platform, ScopePath name, IReadOnlyList<Table> tables, ErasureProgress progress)
    {
        var records = RecordsOf(platform, name);
        for (var room = RowsPerStep; room > 0 && progress.Table < tables.Count;)
        {
            // The root's own row goes last, since it shows that there is something to erase.
            var table = tables[progress.Table];
            var keys = table == OrganizationState.Table ? [] : records.ScanStoredKeys(table, default(KeyRange).After(progress.After), room);
            keys.ForEach(key => records.Store(table, key, null));
            var removed = progress.Removed + keys.Count;
            progress = keys.Count < room ? new(progress.Table + 1, null, removed) : new(progress.Table, keys[^1], removed);
            room -= keys.Count;
        }

        return progress;
    }

    /// <summary>It takes longer the more organizations there are.</summary>
    public static Mentions ScanMentions(Platform platform, ScopePath name) => new(
        platform.Shared.Scan(PayerLink.Table).Where(row => row.Record.Organization == name).Select(row => row.Key).ToSeq(),
        platform.Shared.Read(AuditEntry.Log, "", new LogRange(NewestFirst: true) { Terms = [name.Text] })
            .Where(row => IsDeletionOf(row.Entry, name))
            .Select(row => Log.RowOf("", row.Cursor))
            .ToSeq());

    /// <summary>Removes the rest, and says how many rows have gone in all. The audit log keeps the fact, without the name.</summary>
    public static long Finish(Platform platform, ScopePath name, Mentions mentions, long removed)
    {
        var (records, shared) = (RecordsOf(platform, name), platform.Shared);
        var version = Math.Max(records.Get(OrganizationState.Table)!.Version + 1, shared.Get(ErasedVersion.Table)?.Version ?? 0);
        shared.Set(ErasedVersion.Table, "", new ErasedVersion(version));
        records.Set(OrganizationState.Table, "", null);
        foreach (var key in mentions.PayerLinks.Where(key => shared.Get(PayerLink.Table, key)?.Organization == name))
        {
            shared.Set(PayerLink.Table, key, null);
            removed++;
        }

        foreach (var key in mentions.AuditRows)
        {
            var entries = shared.Get(AuditEntry.Log.Rows, key)
                ?.Select(each => IsDeletionOf(each, name) ? each with { Subject = null } : each);
            shared.Set(AuditEntry.Log.Rows, key, entries?.ToArray());
        }

        platform.Audit("scope.erase", null);
        return removed + 1;
    }

    private static bool IsDeletionOf(AuditEntry entry, ScopePath name) => entry.Action == "scope.delete" && entry.Subject == name.Text;
}
