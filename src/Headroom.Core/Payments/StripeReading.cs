namespace Headroom.Core.Payments;

/// <summary>All that Stripe holds for one customer, as far as it concerns Headroom. Statuses are in Stripe's words.</summary>
public sealed record StripeReading(Seq<StripeSubscription> Subscriptions, Seq<StripePayment> Payments);

public sealed record StripeSubscription(string Id, string Status, Instant Created, Seq<StripeItem> Items)
{
    public Instant? Anchor { get; init; }

    public Instant? PeriodEnd { get; init; }

    public Instant? CancelAt { get; init; }

    public bool CancelAtPeriodEnd { get; init; }

    /// <summary>The customer portal sets only the time, and the API may set only the flag.</summary>
    public bool IsCanceling => CancelAtPeriodEnd || CancelAt is not null;
}

/// <summary>
/// One line of a subscription. <paramref name="Label"/> is what <see cref="StripePrice.Label"/> was when its price was made.
/// </summary>
public sealed record StripeItem(string Id, string Price, string? Label, long Quantity, BillingInterval? Interval)
{
    /// <summary>A price that was replaced still names its product, so those who pay it keep their plan.</summary>
    public Product? ProductIn(Catalog catalog) => catalog.Plans.Values.Concat<Product>(catalog.Addons.Values)
        .Where(product => StripePrice.GivenIdOf(product) == Price || StripePrice.LabelOf(product) == Label)
        .MaxBy(product => StripePrice.GivenIdOf(product) == Price);
}

/// <summary>A checkout for credit. Sums are in the currency's smallest unit.</summary>
public sealed record StripePayment(
    string Session, string PaymentStatus, string Currency, long Amount, long Refunded, Seq<StripeDispute> Disputes);

public sealed record StripeDispute(string Status, long Amount)
{
    /// <summary>An inquiry takes no money, and a dispute that was won has given it back.</summary>
    public bool HoldsFunds => Status is not ("won" or "prevented") && !Status.StartsWith("warning_", StringComparison.Ordinal);
}
