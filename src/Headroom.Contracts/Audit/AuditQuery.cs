namespace Headroom.Contracts;

/// <summary>Which audit entries to list. Each part that is set must match.</summary>
public sealed record AuditQuery
{
    /// <summary>Either <c>done</c> or <c>refused</c>.</summary>
    public string? Outcome { get; init; }

    /// <summary>An action, such as <c>claim.put</c>.</summary>
    public string? Action { get; init; }

    /// <summary>The id or name of what was acted on.</summary>
    public string? Subject { get; init; }

    /// <summary>The earliest time.</summary>
    public DateTimeOffset? From { get; init; }

    /// <summary>Only entries before this time.</summary>
    public DateTimeOffset? To { get; init; }
}
