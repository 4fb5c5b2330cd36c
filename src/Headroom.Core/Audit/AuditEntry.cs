using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Audit;

/// <summary>A change or a refusal: who, when, what and why.</summary>
public sealed record AuditEntry(Instant Time, string Actor, string Action)
{
    public const string Done = "done";
    public const string Refused = "refused";

    public static Log<AuditEntry> Log { get; } =
        new(30) { Busy = true, KeptFor = retention => retention.Audit, Fold = AuditEntry.Fold };

    /// <summary>Null for shared definitions.</summary>
    public ScopePath? Scope { get; init; }

    public string? Lineage { get; init; }

    /// <summary>The id or name of what was acted on.</summary>
    public string? Subject { get; init; }

    /// <summary>What people called the subject, where that is lost with it, as a revoked token's description is.</summary>
    public string? SubjectName { get; init; }

    public Map<Amount>? Resources { get; init; }

    public string? Reason { get; init; }

    public Refusal? Refusal { get; init; }

    /// <summary>How many identical refusals it stands for, beyond the first.</summary>
    public int Repeats { get; init; }

    public string Outcome => Refusal is null ? Done : Refused;

    /// <summary>Whether it is about a claim or usage. On a busy tenant nearly all entries are.</summary>
    public bool IsUsage => Action.StartsWith("claim.", StringComparison.Ordinal) || Action.StartsWith("usage.", StringComparison.Ordinal);

    internal static AuditEntry? Fold(AuditEntry last, AuditEntry next) =>
        next.Refusal is not null && next == last with { Repeats = 0 } ? last with { Repeats = last.Repeats + 1 } : null;
}
