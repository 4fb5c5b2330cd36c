namespace Headroom.Contracts;

/// <summary>Usage, which is checked and recorded in one step.</summary>
public sealed record UsageRequest : ClaimContent
{
    /// <summary>A repeated id in one scope counts once.</summary>
    public required string Id { get; init; }

    /// <summary>False records what has already happened, whatever the limits.</summary>
    public bool? Enforce { get; init; }

    /// <summary>When it happened; only with <see cref="Enforce"/> false.</summary>
    public DateTimeOffset? Time { get; init; }
}

/// <summary>Usage that was recorded, now or (if <paramref name="Duplicate"/>) before.</summary>
public sealed record UsageReply(
    string Id, string Scope, IReadOnlyDictionary<string, Quantity> Resources, bool Duplicate, IReadOnlyList<LimitViolation> Warnings)
{
    /// <summary>What it cost, or in a dry run would cost.</summary>
    public Quantity? Cost { get; init; }

    /// <summary>For enforced usage, the tightest limit that it met and that resets.</summary>
    public RateLimitInfo? RateLimit { get; init; }
}

/// <summary>Ends a hold by recording what was really used.</summary>
public sealed record SettleRequest
{
    /// <summary>The real amounts of metered resources, which may be above the estimate.</summary>
    public required IReadOnlyDictionary<string, Quantity> Resources { get; init; }
}
