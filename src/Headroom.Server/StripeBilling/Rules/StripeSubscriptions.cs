using Headroom.Core.Definitions;
using Headroom.Core.Payments;
using Headroom.Core.Plans;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Server.StripeBilling;

/// <summary>Which of a customer's subscriptions counts, and what its state means here.</summary>
internal static class StripeSubscriptions
{
    /// <summary>Null for the two <c>incomplete</c> statuses, which grant nothing, and for any that Stripe adds.</summary>
    public static SubscriptionStatus? StatusOf(StripeSubscription subscription) => subscription.Status switch
    {
        _ when subscription.HasFailedFirstPayment => SubscriptionStatus.Suspended,
        "trialing" or "active" or "past_due" when subscription.IsCanceling => SubscriptionStatus.Canceling,
        "trialing" => SubscriptionStatus.Trialing,
        "active" => SubscriptionStatus.Active,
        "past_due" => SubscriptionStatus.PastDue,
        "canceled" or "unpaid" or "paused" => SubscriptionStatus.Suspended,
        _ => null,
    };

    public static bool IsCollected(StripeSubscription subscription) => StatusOf(subscription) is not (null or SubscriptionStatus.Suspended);

    /// <summary>
    /// Follows the newest subscription that is running, or else the newest of all. Returns what a person should look into.
    /// </summary>
    public static List<string> Follow(Organization organization, PaidSubscription? last, Seq<StripeSubscription> subscriptions)
    {
        var known = subscriptions
            .OrderByDescending(each => each.Created)
            .ThenByDescending(each => each.Id == last?.Id)
            .ThenBy(each => each.Id, StringComparer.Ordinal)
            .Select(each => Translate(organization.Catalog, each, last))
            .OfType<PaidSubscription>()
            .ToList();
        var running = known.FindAll(each => each.IsRunning);
        var strange = subscriptions.FirstOrDefault(HasUnknownStatus);
        if (strange is not null && running.Count == 0)
        {
            var status = Names.Quote(strange.Status);
            return [$"Subscription {strange.Id} has the status {status}, which Headroom does not know. The plan stays as it was."];
        }

        // Only a change in Stripe is acted on, so what an operator has set since stays until Stripe changes again.
        var current = running.FirstOrDefault() ?? known.FirstOrDefault();
        var hadEnded = last is { IsRunning: false };
        if (current is not null && current != last && (current.IsRunning || !hadEnded))
        {
            Payers.Follow(organization, current);
        }

        var twice = running.Skip(1)
            .Select(other => $"Both {running[0].Id} and {other.Id} are being paid for. The first applies; cancel one in Stripe.");
        return [.. twice, .. StripeTroubles.Of(organization.Catalog, subscriptions)];
    }

    private static bool HasUnknownStatus(StripeSubscription subscription) =>
        StatusOf(subscription) is null && subscription.Status is not ("incomplete" or "incomplete_expired");

    private static PaidSubscription? Translate(Catalog catalog, StripeSubscription subscription, PaidSubscription? last)
    {
        var products = subscription.Items.Select(item => (Product: item.ProductIn(catalog), item.Quantity)).ToList();
        var plan = products.Select(line => line.Product).OfType<Plan>().FirstOrDefault()
            ?? (subscription.Id == last?.Id ? catalog.Plans[last.Plan] : null);
        if (plan is null || StatusOf(subscription) is not { } status)
        {
            return null;
        }

        var addons =
            from line in products
            where line is { Product: Addon, Quantity: > 0 }
            group line.Quantity by line.Product!.Name into same
            select KeyValuePair.Create(same.Key, (int)Math.Min(same.Sum(), Subscriptions.MaxQuantity));
        return new(subscription.Id, plan.Name, status, Map<int>.From(addons))
        {
            Anchor = subscription.Anchor,
            EndsAt = status == SubscriptionStatus.Canceling ? subscription.CancelAt ?? subscription.PeriodEnd : null,
            TrialEndsAt = subscription.Status == "trialing" ? subscription.Trial?.End : null,
            HasEnded = status == SubscriptionStatus.Suspended,
        };
    }
}
