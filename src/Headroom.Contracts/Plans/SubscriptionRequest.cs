using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>A plan with add-ons.</summary>
public record PlanChoice
{
    /// <summary>The plan's name.</summary>
    public required string Plan { get; init; }

    /// <summary>None, if omitted.</summary>
    public IReadOnlyList<AddonChoice>? Addons { get; init; }
}

/// <summary>An add-on, and how many of it.</summary>
public sealed record AddonChoice(string Id, int Quantity = 1);

/// <summary>Sets an organization's subscription.</summary>
public sealed record SubscriptionRequest : PlanChoice
{
    /// <summary>
    /// <c>active</c>, <c>trialing</c>, <c>past_due</c>, <c>canceling</c>, <c>suspended</c> or <c>canceled</c>.
    /// Omitted, it keeps what is stored, else is active.
    /// </summary>
    public string? Status { get; init; }

    /// <summary>Where billing periods are counted from. Omitted, it keeps what is stored, else is now.</summary>
    public DateTimeOffset? Anchor { get; init; }

    /// <summary>When the trial ends. Omitted, a trial keeps its end, and a new one lasts for the plan's <c>trialDays</c>.</summary>
    public DateTimeOffset? TrialEndsAt { get; init; }
}

/// <summary>A subscription. <paramref name="ChangesAt"/> is when it moves to its next status by itself.</summary>
public sealed record SubscriptionReply(
    string Plan,
    string Status,
    IReadOnlyList<AddonChoice> Addons,
    DateTimeOffset Anchor,
    DateTimeOffset PeriodStart,
    DateTimeOffset PeriodEnd,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] DateTimeOffset? SuspendedAt,
    DateTimeOffset? ChangesAt)
{
    /// <summary>During a trial, when that ends.</summary>
    public DateTimeOffset? TrialEndsAt { get; init; }
}

/// <summary>Whether an organization would fit a plan, and the limits that it would be over.</summary>
public sealed record FitReply(bool Fits, IReadOnlyList<LimitViolation> Violations);
