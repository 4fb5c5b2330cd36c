using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Audit;

/// <summary>Writes the audit log, in the transaction that decides.</summary>
public static class AuditTrail
{
    public static void Audit(
        this ScopeNode node,
        string action,
        string? subject,
        Map<Amount>? resources = null,
        string? reason = null,
        string? actor = null,
        Refusal? refusal = null,
        string? subjectName = null) =>
        node.Records.Append(AuditEntry.Log, node.Organization.Id, new AuditEntry(node.Now, actor ?? node.Platform.Caller.Name, action)
        {
            Scope = node.Path,
            Lineage = node.Parent is null ? null : node.Lineage,
            Subject = subject,
            SubjectName = subjectName,
            Resources = resources,
            Reason = reason,
            Refusal = refusal,
        });

    /// <summary>For what belongs to no organization.</summary>
    public static void Audit(this Platform platform, string action, string? subject, Refusal? refusal = null, string? subjectName = null) =>
        platform.Shared.Append(AuditEntry.Log, "", new AuditEntry(platform.Now, platform.Caller.Name, action)
        {
            Subject = subject,
            SubjectName = subjectName,
            Refusal = refusal,
        });

    /// <summary>A subtree's entries, or without a scope those of the shared definitions, newest first.</summary>
    public static IEnumerable<(string Cursor, AuditEntry Entry)> Read(Platform platform, ScopeNode? node, AuditFilter filter, string? after)
    {
        var oldest = platform.Now - platform.Settings.AuditRetention;
        filter = filter.From > oldest ? filter : filter with { From = oldest };
        var range = new LogRange(filter.From, after, NewestFirst: true)
        {
            Before = filter.To,
            Terms = filter.Terms,
            SkipsUsage = filter.IsUsage == false,
        };
        return (node?.Records ?? platform.Shared)
            .Read(AuditEntry.Log, node?.Organization.Id ?? "", range)
            .Where(row => filter.Matches(row.Entry) && node?.Covers(row.Entry.Lineage) != false);
    }
}
