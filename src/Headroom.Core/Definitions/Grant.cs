using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

public enum GrantMode
{
    /// <summary>Replaces the plan and the default. The largest counts.</summary>
    Base,

    /// <summary>Adds to the base.</summary>
    Add,

    /// <summary>Bounds the result, whatever else applies.</summary>
    Cap,

    /// <summary>Keeps an amount of its ancestors' limits for a project. It is no term of any limit.</summary>
    Reserve,
}

/// <summary>Limits given to one scope, for good or for a time.</summary>
public sealed record Grant(string Name, GrantMode Mode, Seq<LimitRule> Limits)
{
    public Instant? NotBefore { get; init; }

    public Instant? ExpiresAt { get; init; }

    public string? Reason { get; init; }

    /// <summary>Its limits are terms of what this offering allows the organization, and not of the organization's own.</summary>
    public string? Offering { get; init; }

    /// <summary>The id of the scope whose admin made it; null for an operator.</summary>
    public string? MadeFrom { get; init; }

    public bool IsActive(Instant time) => !(time < NotBefore) && !(time >= ExpiresAt);
}
