using Headroom.Core.Payments;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>Reads Stripe's objects into Core's, and judges none of them.</summary>
internal sealed class StripeReader(StripeClient stripe)
{
    private const int Page = 100;

    public async Task<StripeReading> ReadAsync(string customer, CancellationToken stop)
    {
        var subscriptions = await stripe.V1.Subscriptions
            .ListAutoPagingAsync(new() { Customer = customer, Status = "all", Limit = Page }, cancellationToken: stop)
            .Select(Read)
            .ToListAsync(stop);
        return new([.. subscriptions], [.. await PaymentsAsync(customer, stop)]);
    }

    public async Task<string?> CustomerOfAsync(string charge, CancellationToken stop) =>
        (await stripe.V1.Charges.GetAsync(charge, cancellationToken: stop).IfItExists())?.CustomerId;

    /// <summary>The checkouts for a subscription that could still be paid.</summary>
    public async Task<List<string>> OpenCheckoutsAsync(string customer) => await stripe.V1.Checkout.Sessions
        .ListAutoPagingAsync(new() { Customer = customer, Status = "open", Limit = Page })
        .Where(session => session.Mode == "subscription")
        .Select(session => session.Id)
        .ToListAsync();

    public async Task<StripeCheckout?> FindCheckoutAsync(string id)
    {
        var session = id.StartsWith("cs_", StringComparison.Ordinal) ? await stripe.V1.Checkout.Sessions.GetAsync(id).IfItExists() : null;
        return session is null ? null : new(session.CustomerId, session.Status, session.PaymentStatus);
    }

    private static StripeSubscription Read(Stripe.Subscription subscription) =>
        new(subscription.Id, subscription.Status, Time(subscription.Created) ?? Times.Earliest, [.. subscription.Items.Select(Read)])
        {
            Anchor = Time(subscription.BillingCycleAnchor),
            PeriodEnd = subscription.Items.Max(item => Time(item.CurrentPeriodEnd)),
            CancelAt = Time(subscription.CancelAt),
            CancelAtPeriodEnd = subscription.CancelAtPeriodEnd,
        };

    private static StripeItem Read(SubscriptionItem item) => new(
        item.Id,
        item.Price.Id,
        item.Price.Metadata?.GetValueOrDefault(StripeMetadata.Product),
        item.Quantity,
        item.Price.Recurring switch
        {
            { Interval: "day", IntervalCount: var days } => new BillingInterval(0, (int)days),
            { Interval: "month", IntervalCount: var months } => new BillingInterval((int)months, 0),
            { Interval: "year", IntervalCount: var years } => new BillingInterval(12 * (int)years, 0),
            _ => null,
        });

    // The SDK reads an absent time as 1970.
    private static Instant? Time(DateTime? time) =>
        time > DateTime.UnixEpoch ? Instant.FromDateTimeUtc(DateTime.SpecifyKind(time.Value, DateTimeKind.Utc)) : null;

    private async Task<List<StripePayment>> PaymentsAsync(string customer, CancellationToken stop)
    {
        var sessions = await stripe.V1.Checkout.Sessions
            .ListAutoPagingAsync(new() { Customer = customer, Status = "complete", Limit = Page }, cancellationToken: stop)
            .Where(session => session.Mode == "payment" && session.Metadata?.ContainsKey(StripeMetadata.Credit) == true)
            .ToListAsync(stop);
        if (sessions.Count == 0)
        {
            return [];
        }

        var charges = await stripe.V1.Charges
            .ListAutoPagingAsync(new() { Customer = customer, Limit = Page }, cancellationToken: stop)
            .Where(charge => charge.Paid && charge.PaymentIntentId is not null)
            .ToLookupAsync(charge => charge.PaymentIntentId, cancellationToken: stop);
        List<StripePayment> payments = [];
        foreach (var session in sessions.OrderBy(session => session.Created))
        {
            var own = charges[session.PaymentIntentId];
            var refunded = own.Sum(charge => charge.AmountRefunded);
            var disputes = own.Any(charge => charge.Disputed) ? await DisputesAsync(session.PaymentIntentId, stop) : [];
            payments.Add(new(session.Id, session.PaymentStatus, session.Currency, session.AmountTotal ?? 0, refunded, [.. disputes]));
        }

        return payments;
    }

    private async Task<List<StripeDispute>> DisputesAsync(string payment, CancellationToken stop) => await stripe.V1.Disputes
        .ListAutoPagingAsync(new() { PaymentIntent = payment, Limit = Page }, cancellationToken: stop)
        .Select(dispute => new StripeDispute(dispute.Status, dispute.Amount))
        .ToListAsync(stop);
}
