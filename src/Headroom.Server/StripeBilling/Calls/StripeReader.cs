using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>Fetches a customer's objects from Stripe. It makes no decisions about them.</summary>
internal sealed class StripeReader(StripeClient stripe, StripePaymentReader payments)
{
    private const int Page = 100;

    public async Task<StripeReading> ReadAsync(string customer, bool withAutomaticPayments, CancellationToken stop)
    {
        var options = new SubscriptionListOptions { Customer = customer, Status = "all", Limit = Page, Expand = ["data.latest_invoice"] };
        var listed = await stripe.V1.Subscriptions.ListAutoPagingAsync(options, cancellationToken: stop)
            .ToListAsync(stop).AsTask().IfItExists();
        if (listed is null)
        {
            return new([], []) { IsCustomerMissing = true };
        }

        List<StripeSubscription> subscriptions = [];
        foreach (var subscription in listed)
        {
            subscriptions.Add(await WithCurrentInvoiceAsync(StripeObjects.Read(subscription), stop));
        }

        return await payments.AddPaymentsAsync(new([.. subscriptions], []), customer, withAutomaticPayments, stop);
    }

    /// <summary>False for a customer that is unknown or deleted. Stripe still answers for a deleted one, but sells it nothing.</summary>
    public async Task<bool> HasCustomerAsync(string customer) =>
        await stripe.V1.Customers.GetAsync(customer).IfItExists() is { Deleted: not true };

    public async Task<string?> CustomerOfAsync(string charge, CancellationToken stop) =>
        (await stripe.V1.Charges.GetAsync(charge, cancellationToken: stop).IfItExists())?.CustomerId;

    /// <summary>The checkouts for a subscription that could still be paid, newest first.</summary>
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

    // The latest invoice is enough unless it is for a change that is pending or was dropped.
    private async Task<StripeSubscription> WithCurrentInvoiceAsync(StripeSubscription subscription, CancellationToken stop)
    {
        if (subscription is not { IsFinal: false, Invoices.Count: > 0, CurrentInvoice: null })
        {
            return subscription;
        }

        var options = new InvoiceListOptions { Subscription = subscription.Id, Limit = Page, StartingAfter = subscription.Invoices[0].Id };
        await foreach (var invoice in stripe.V1.Invoices.ListAutoPagingAsync(options, cancellationToken: stop))
        {
            subscription = subscription with { Invoices = subscription.Invoices.Add(StripeObjects.Read(invoice)) };
            if (subscription.CurrentInvoice is not null)
            {
                break;
            }
        }

        return subscription;
    }
}
