namespace Headroom.Contracts;

/// <summary>Limits given to one scope.</summary>
public sealed record GrantDefinition : ScopedDefinition
{
    /// <summary>
    /// <c>base</c> (default) replaces the plan, <c>add</c> adds to it, and <c>cap</c> bounds the result. <c>reserve</c> keeps an amount
    /// for a project, which its siblings can't take.
    /// </summary>
    public string? Mode { get; init; }

    /// <summary>Its limits change what this offering allows the organization. Set by an operator.</summary>
    public string? Offering { get; init; }

    /// <summary>What it gives.</summary>
    public required IReadOnlyList<LimitEntry> Limits { get; init; }

    /// <summary>When it starts to apply.</summary>
    public DateTimeOffset? NotBefore { get; init; }

    /// <summary>When it stops applying.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Why it was made, for the audit log.</summary>
    public string? Reason { get; init; }
}
