namespace Headroom.Core.Audit;

/// <summary>Which audit entries are wanted. Each part that is set must match, and <paramref name="To"/> is not included.</summary>
public sealed record AuditFilter(
    string? Outcome = null, string? Action = null, string? Subject = null, Instant? From = null, Instant? To = null)
{
    /// <summary>See <see cref="AuditEntry.IsUsage"/>.</summary>
    public bool? IsUsage { get; init; }

    /// <summary>The words that a matching entry has as its outcome, action or subject.</summary>
    public string[] Terms => [.. new[] { Outcome, Action, Subject }.OfType<string>()];

    public bool Matches(AuditEntry entry) => (Outcome ?? entry.Outcome) == entry.Outcome
        && (Action ?? entry.Action) == entry.Action
        && (Subject ?? entry.Subject) == entry.Subject
        && (IsUsage ?? entry.IsUsage) == entry.IsUsage
        && !(entry.Time < From || entry.Time >= To);
}
