using System.Net;
using Stripe;
using Stripe.Checkout;

namespace Headroom.Server.StripeBilling;

/// <summary>Where a checkout sends the browser afterwards.</summary>
internal sealed record ReturnUrls(Uri Success, Uri Cancel);

/// <summary>Makes the calls that change something in Stripe, after the engine has decided on them.</summary>
internal sealed class StripeWriter(StripeClient stripe, StripeCatalog catalog)
{
    /// <summary>The SDK's own retries repeat the key, so a write whose answer was lost is not made twice.</summary>
    public static RequestOptions Once() => new() { IdempotencyKey = Guid.NewGuid().ToString() };

    public async Task<string> CreateCustomerAsync(Buyer buyer) =>
        (await stripe.V1.Customers.CreateAsync(new() { Name = buyer.Name, Metadata = StripeMetadata.Of(buyer) }, Once())).Id;

    public async Task<ProviderPage> CheckoutAsync(Buyer buyer, StripeOrder order, ReturnUrls returns)
    {
        var options = SessionFor(buyer, "subscription", returns);
        options.SubscriptionData = new()
        {
            Metadata = StripeMetadata.Of(buyer),
            TrialPeriodDays = order.TrialDays > 0 ? order.TrialDays : null,
        };
        foreach (var line in order.Lines.AsEnumerable())
        {
            options.LineItems.Add(new() { Price = await catalog.IdOfAsync(line.Price!), Quantity = line.Quantity });
        }

        return await OpenAsync(options);
    }

    public Task<ProviderPage> CheckoutAsync(Buyer buyer, long credit, string currency, ReturnUrls returns)
    {
        var options = SessionFor(buyer, "payment", returns);
        options.Metadata[StripeMetadata.Credit] = "true";
        options.PaymentIntentData = new() { Metadata = StripeMetadata.Of(buyer) };

        // Asking this of the whole payment would hide the payment methods that can't be saved.
        options.PaymentMethodOptions = new() { Card = new() { SetupFutureUsage = "off_session" } };
        options.LineItems.Add(new()
        {
            Quantity = 1,
            PriceData = new()
            {
                Currency = currency.ToLowerInvariant(),
                UnitAmount = credit,
                ProductData = new() { Name = "Prepaid credit" },
            },
        });
        return OpenAsync(options);
    }

    /// <summary>A checkout that has meanwhile been paid or has expired is left as it is.</summary>
    public async Task ExpireAsync(string session)
    {
        try
        {
            await stripe.V1.Checkout.Sessions.ExpireAsync(session, requestOptions: Once());
        }
        catch (StripeException fault) when (fault.HttpStatusCode == HttpStatusCode.BadRequest)
        {
            if ((await stripe.V1.Checkout.Sessions.GetAsync(session)).Status == "open")
            {
                throw;
            }
        }
    }

    /// <summary>
    /// Ends a subscription at once, without credit for unused time. Stripe reports one that is already canceled as missing.
    /// </summary>
    public Task CancelNowAsync(string subscription) => stripe.V1.Subscriptions.CancelAsync(subscription).IfItExists();

    /// <summary>Voiding the invoice of a pending change drops that change.</summary>
    public Task VoidAsync(string invoice) => stripe.V1.Invoices.VoidInvoiceAsync(invoice, requestOptions: Once());

    public async Task<ProviderPage> OpenPortalAsync(string customer, Uri back) =>
        new((await stripe.V1.BillingPortal.Sessions.CreateAsync(new() { Customer = customer, ReturnUrl = back.AbsoluteUri }, Once())).Url);

    /// <summary>
    /// The difference is invoiced at once, and if it can't be collected the subscription stays as it was. If the cardholder must
    /// authenticate, the change is left pending, and this gives the invoice whose payment will apply it.
    /// </summary>
    public async Task<StripeInvoice?> ChangeAsync(StripeOrder order)
    {
        var options = new SubscriptionUpdateOptions
        {
            Items = [],
            ProrationBehavior = "always_invoice",
            PaymentBehavior = "error_if_incomplete",
        };
        if (order.EndsTrial)
        {
            options.TrialEnd = SubscriptionTrialEnd.Now;
        }
        else if (order.TrialEnd is { } end)
        {
            options.TrialEnd = end.ToDateTimeUtc();
        }

        foreach (var line in order.Lines.AsEnumerable())
        {
            var price = line.Price is null ? null : await catalog.IdOfAsync(line.Price);
            options.Items.Add(line.Quantity == 0
                ? new() { Id = line.Item, Deleted = true }
                : new() { Id = line.Item, Price = price, Quantity = line.Quantity });
        }

        try
        {
            await stripe.V1.Subscriptions.UpdateAsync(order.Subscription!.Id, options, Once());
            return null;
        }
        catch (StripeException fault) when (StripeFaults.NeedsAuthentication(fault.StripeError))
        {
            // This is the second choice because Stripe has no pending updates for bank debits, or for invoices that are sent.
            (options.PaymentBehavior, options.Expand) = ("pending_if_incomplete", ["latest_invoice"]);
            var updated = await stripe.V1.Subscriptions.UpdateAsync(order.Subscription!.Id, options, Once());
            return updated.PendingUpdate is null ? null : StripeObjects.Read(updated.LatestInvoice);
        }
    }

    /// <summary>A cancellation is undone through the field that it was made with.</summary>
    public Task SetCancelingAsync(StripeSubscription subscription, bool canceling)
    {
        var options = new SubscriptionUpdateOptions();
        if (canceling || subscription.CancelAtPeriodEnd)
        {
            options.CancelAtPeriodEnd = canceling;
        }
        else
        {
            options.AddExtraParam("cancel_at", "");
        }

        return stripe.V1.Subscriptions.UpdateAsync(subscription.Id, options, Once());
    }

    private static SessionCreateOptions SessionFor(Buyer buyer, string mode, ReturnUrls returns) => new()
    {
        Mode = mode,
        Customer = buyer.Customer,
        ClientReferenceId = buyer.Id,
        Metadata = StripeMetadata.Of(buyer),
        LineItems = [],
        SuccessUrl = WithSessionId(returns.Success),
        CancelUrl = returns.Cancel.AbsoluteUri,
    };

    // Stripe puts the session's id in place of the braces, which must reach it unescaped.
    private static string WithSessionId(Uri address)
    {
        var query = address.Query.Length > 1 ? $"{address.Query}&" : "?";
        return address.GetLeftPart(UriPartial.Path) + query + "session_id={CHECKOUT_SESSION_ID}" + address.Fragment;
    }

    private async Task<ProviderPage> OpenAsync(SessionCreateOptions options)
    {
        var session = await stripe.V1.Checkout.Sessions.CreateAsync(options, Once());
        return new(session.Url, session.Id);
    }
}
