namespace Headroom.Core.Audit;

/// <summary>A change or a refusal: who, when, what and why.</summary>
public sealed record AuditEntry(Instant Time, string Actor, string Action)
{
    /// <summary>Null for shared definitions.</summary>
    public ScopePath? Scope { get; init; }

    public string? Lineage { get; init; }

    /// <summary>The id or name of what was acted on.</summary>
    public string? Subject { get; init; }

    public Map<Amount>? Resources { get; init; }

    public string? Reason { get; init; }

    public Refusal? Refusal { get; init; }

    /// <summary>How many identical refusals it stands for, beyond the first.</summary>
    public int Repeats { get; init; }

    internal static AuditEntry? Fold(AuditEntry last, AuditEntry next) =>
        next.Refusal is not null && next == last with { Repeats = 0 } ? last with { Repeats = last.Repeats + 1 } : null;
}

/// <summary>Writes the audit log, in the transaction that decides.</summary>
public static class AuditTrail
{
    public static void Audit(
        this ScopeNode node, string action, string? subject, Map<Amount>? resources = null, string? reason = null, string? actor = null, Refusal? refusal = null) =>
        node.Records.Append(Tables.Audit, node.Organization.Id, new AuditEntry(node.Now, actor ?? node.Platform.Caller.Name, action)
        {
            Scope = node.Path,
            Lineage = node.Parent is null ? null : node.Lineage,
            Subject = subject,
            Resources = resources,
            Reason = reason,
            Refusal = refusal,
        });

    /// <summary>For what belongs to no organization.</summary>
    public static void Audit(this Platform platform, string action, string? subject, Refusal? refusal = null) =>
        platform.Shared.Append(Tables.Audit, "", new AuditEntry(platform.Now, platform.Caller.Name, action) { Subject = subject, Refusal = refusal });

    /// <summary>A subtree's entries, or without a scope those of the shared definitions, newest first.</summary>
    public static IEnumerable<(string Cursor, AuditEntry Entry)> Read(Platform platform, ScopeNode? node, string? after)
    {
        var since = platform.Now - platform.Settings.AuditRetention;
        return (node?.Records ?? platform.Shared)
            .Read(Tables.Audit, node?.Organization.Id ?? "", new LogRange(since, after, NewestFirst: true))
            .Where(row => row.Entry.Time >= since && node?.Covers(row.Entry.Lineage) != false);
    }
}
