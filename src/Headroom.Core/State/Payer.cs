using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>A system that takes payment. Only its name is stored.</summary>
public readonly record struct PaymentProvider(string Name)
{
    /// <summary>One of its customers may pay for several organizations, so it links subscriptions to them, and not customers.</summary>
    public bool SharesCustomers { get; init; }

    /// <summary>Its subscriptions' billing periods are counted in the organization's time zone, and not in UTC.</summary>
    public bool UsesLocalPeriods { get; init; }

    public override string ToString() => Name;
}

/// <summary>A subscription as its provider last stated it, in our terms. <paramref name="Id"/> is the provider's.</summary>
public sealed record PaidSubscription(string Id, string Plan, SubscriptionStatus Status, Map<int> Addons)
{
    public Instant? Anchor { get; init; }

    /// <summary>When a cancellation takes effect.</summary>
    public Instant? EndsAt { get; init; }

    /// <summary>The end of the trial that it is in. The provider decides what follows it.</summary>
    public Instant? TrialEndsAt { get; init; }

    /// <summary>The provider has stopped charging for it, and not merely suspended it, so its plan's fallback applies.</summary>
    public bool HasEnded { get; init; }

    public bool IsRunning => Status is not (SubscriptionStatus.Suspended or SubscriptionStatus.Canceled);
}

/// <summary>
/// Who an organization is to the payment provider. The record outlasts an unlinked customer, and then has no provider.
/// </summary>
public sealed record Payer(PaymentProvider? Provider, string Customer)
{
    /// <summary>By organization id.</summary>
    public static Table<Payer> Table { get; } = new(80) { Cached = true };

    /// <summary>The latest one, ended or not. Null until the first has begun.</summary>
    public PaidSubscription? Subscription { get; init; }

    /// <summary>What the provider says that Headroom could not follow, for a person to look into.</summary>
    public string? Trouble { get; init; }

    /// <summary>The provider did not know the customer when it was last read.</summary>
    public bool IsMissing { get; init; }

    /// <summary>The organization had a subscription as an earlier customer.</summary>
    public bool SubscribedBefore { get; init; }

    public ReadState Reads { get; init; }

    /// <summary>Whether this anchor is the provider's, and the provider counts billing periods from it in UTC.</summary>
    public bool CountsInUtcFrom(Instant anchor) => Provider is { UsesLocalPeriods: false } && Subscription?.Anchor == anchor;
}

/// <summary>The progress of reading a customer from a provider that must be asked. Reads are numbered as they begin.</summary>
/// <param name="Begun">The number of the last read to begin.</param>
/// <param name="Stored">The number of the last read to be stored.</param>
/// <param name="Requested">A read is waiting in the outbox, and will see whatever happens before it begins.</param>
/// <param name="Next">When the next scheduled read is due.</param>
public readonly record struct ReadState(long Begun, long Stored, bool Requested, Instant? Next)
{
    /// <summary>Until then, a page that the tenant was sent to may still lead to a payment.</summary>
    public Instant? WatchUntil { get; init; }

    /// <summary>The last read found nothing that can still change, so scheduled reads have stopped.</summary>
    public bool IsIdle { get; init; }
}
