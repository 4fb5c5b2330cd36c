using Headroom.Core.Definitions;
using Headroom.Core.Values;

namespace Headroom.Core.State;

public enum SubscriptionStatus
{
    Active,
    Trialing,
    PastDue,
    Canceling,
    Suspended,
    Canceled,
}

/// <summary>An organization's plan. <paramref name="Addons"/> holds each add-on's quantity.</summary>
public sealed record Subscription(string Plan, SubscriptionStatus Status, Map<int> Addons, Instant Anchor)
{
    /// <summary>When it was first suspended; null while the plan applies.</summary>
    public Instant? SuspendedAt { get; init; }

    /// <summary>When a cancellation takes effect, if the payment provider has said; else it does at the period's end.</summary>
    public Instant? EndsAt { get; init; }

    /// <summary>When it moves to its next status by itself.</summary>
    public Instant? ChangesAt { get; init; }

    /// <summary>When its trial ends. A trial without this goes on until the subscription is changed.</summary>
    public Instant? TrialEndsAt { get; init; }

    /// <summary>The alert that the trial will end then has been raised.</summary>
    public bool IsTrialEndAnnounced { get; init; }

    /// <summary>It is canceling, and was a trial when it was canceled.</summary>
    public bool IsCanceledTrial { get; init; }

    public bool IsTrial => Status == SubscriptionStatus.Trialing || IsCanceledTrial;

    public bool IsOnFloor => Status is SubscriptionStatus.Suspended or SubscriptionStatus.Canceled;

    /// <summary>Trials and suspensions are free.</summary>
    public bool IsBilled => !IsTrial && !IsOnFloor;

    /// <summary>What it becomes if it ends at this time: a subscription to its plan's fallback, or else suspended.</summary>
    public Subscription Ended(Catalog catalog, Instant time) => catalog.Plans[Plan]!.Fallback is { } fallback
        ? new(fallback, SubscriptionStatus.Active, Map<int>.Empty, time)
        : this with { Status = SubscriptionStatus.Suspended };
}
