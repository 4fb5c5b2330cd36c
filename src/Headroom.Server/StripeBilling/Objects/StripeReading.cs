using Headroom.Core.Values;

namespace Headroom.Server.StripeBilling;

/// <summary>All that Stripe holds for one customer, as far as it concerns Headroom. Statuses are in Stripe's words.</summary>
internal sealed record StripeReading(Seq<StripeSubscription> Subscriptions, Seq<StripePayment> Payments)
{
    /// <summary>Stripe does not know the customer, as happens with the key of another account.</summary>
    public bool IsCustomerMissing { get; init; }

    /// <summary>The collections and top-ups, oldest first.</summary>
    public Seq<StripeAutomaticPayment> Automatic { get; init; }

    /// <summary>Whether a later read could find something new although the tenant starts nothing.</summary>
    public bool CanChange(Instant now) => IsCustomerMissing
        || Subscriptions.Any(each => !each.IsFinal)
        || Payments.Concat(Automatic.Select(each => each.Funds)).Any(each => each.CanChange(now));
}

/// <summary>A checkout, payment intent or invoice that pays for credit. Sums are in the currency's smallest unit.</summary>
internal sealed record StripePayment(
    string Id, Instant Created, string PaymentStatus, string Currency, long Amount, long Refunded, Seq<StripeDispute> Disputes)
{
    // Card networks usually allow 120 days for a dispute. A later dispute or refund is still learned from its event.
    private static readonly Duration DisputeWindow = Duration.FromDays(180);

    /// <summary>How much of it is refunded, or withheld in a dispute.</summary>
    public long TakenBack => Math.Min(Amount, Refunded + Disputes.Where(dispute => dispute.HoldsFunds).Sum(dispute => dispute.Amount));

    public bool CanChange(Instant now) => now < Created + DisputeWindow || Disputes.Any(dispute => dispute.IsOpen);
}

internal sealed record StripeDispute(string Status, long Amount)
{
    /// <summary>An inquiry takes no money, and a dispute that was won has given it back.</summary>
    public bool HoldsFunds => Status is not ("won" or "prevented") && !Status.StartsWith("warning_", StringComparison.Ordinal);

    public bool IsOpen => Status is not ("won" or "lost" or "prevented" or "warning_closed");
}
