using System.Net;
using Headroom.Core.Payments;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>An automatic payment that needs a call to Stripe, and whom it is charged to.</summary>
internal sealed record ChargeOrder(Buyer Buyer, AutomaticPayment Payment, string Currency)
{
    public long Units => MinorUnits.From(Payment.Amount, Currency, "amount");
}

/// <summary>Why a payment could not be tried. <paramref name="IsGone"/> is true if its object in Stripe can never be paid.</summary>
internal sealed record ChargeFailure(string Reason, bool IsGone = false);

/// <summary>
/// The calls that take an automatic payment: a payment intent for a top-up, and an invoice for a collection. Either can be paid only once,
/// and each step first looks at how far it has come. So repeating them is safe even after Stripe has forgotten the idempotency keys.
/// </summary>
internal sealed class StripeCharges(StripeClient stripe)
{
    public const string NoCard = "No payment method is saved in Stripe.";

    /// <summary>Whether Stripe has answered no, so that repeating the call would not help.</summary>
    public static bool IsRefusal(StripeException fault) =>
        fault.HttpStatusCode is HttpStatusCode.BadRequest or HttpStatusCode.PaymentRequired
        && fault.StripeError?.Type is not (null or "idempotency_error");

    /// <summary>The customer's default payment method, or else the one that was saved last.</summary>
    public async Task<string?> FindPaymentMethodAsync(string customer, CancellationToken stop) =>
        (await stripe.V1.Customers.GetAsync(customer, cancellationToken: stop)).InvoiceSettings?.DefaultPaymentMethodId
        ?? (await stripe.V1.Customers.PaymentMethods.ListAsync(customer, new() { Limit = 1 }, cancellationToken: stop))
            .FirstOrDefault()?.Id;

    /// <summary>Makes the payment's object, in a state in which Stripe charges nothing by itself. Gives its id.</summary>
    public async Task<string> CreateAsync(ChargeOrder order, CancellationToken stop)
    {
        var (customer, currency) = (order.Buyer.Customer, order.Currency.ToLowerInvariant());
        var (metadata, once) = (StripeMetadata.Of(order.Buyer), Once(order, $"create-{customer}"));
        metadata[StripeMetadata.KeyFor(order.Payment.Kind)] = order.Payment.Id;
        if (order.Payment.Kind == PaymentKind.TopUp)
        {
            var intent = new PaymentIntentCreateOptions
            {
                Customer = customer,
                Amount = order.Units,
                Currency = currency,
                Description = "Automatic top-up of prepaid credit",
                AutomaticPaymentMethods = new() { Enabled = true, AllowRedirects = "never" },
                Metadata = metadata,
            };
            return (await stripe.V1.PaymentIntents.CreateAsync(intent, once, stop)).Id;
        }

        var invoice = new InvoiceCreateOptions
        {
            Customer = customer,
            Currency = currency,
            CollectionMethod = "charge_automatically",
            AutoAdvance = false,
            PendingInvoiceItemsBehavior = "exclude",
            Metadata = metadata,
        };
        return (await stripe.V1.Invoices.CreateAsync(invoice, once, stop)).Id;
    }

    /// <summary>
    /// Charges the payment, or cancels it if it is withdrawn. A failure that is returned counts only if reading Stripe shows no outcome.
    /// </summary>
    public Task<ChargeFailure?> AdvanceAsync(ChargeOrder order, string? method, CancellationToken stop) =>
        order.Payment.Kind == PaymentKind.TopUp ? AdvanceIntentAsync(order, method, stop) : AdvanceInvoiceAsync(order, method, stop);

    private static RequestOptions Once(ChargeOrder order, string step) =>
        new() { IdempotencyKey = $"headroom-{order.Buyer.Id}-{order.Payment.Id}-{step}" };

    private static bool IsUntried(PaymentIntent intent) =>
        intent is { Status: "requires_payment_method" or "requires_confirmation", LastPaymentError: null };

    private static async Task<ChargeFailure?> TryAsync(Task call)
    {
        try
        {
            await call;
            return null;
        }
        catch (StripeException fault) when (IsRefusal(fault))
        {
            return new(StripeFaults.ReasonOf(fault.StripeError));
        }
    }

    private async Task<ChargeFailure?> AdvanceIntentAsync(ChargeOrder order, string? method, CancellationToken stop)
    {
        var (intents, id) = (stripe.V1.PaymentIntents, order.Payment.ProviderId);
        if (!IsUntried(await intents.GetAsync(id, cancellationToken: stop)))
        {
            return null;
        }

        ChargeFailure? failure = order.Payment.IsWithdrawn ? null : new(NoCard);
        if (method is not null && !order.Payment.IsWithdrawn)
        {
            var options = new PaymentIntentConfirmOptions { PaymentMethod = method, OffSession = true };
            failure = await TryAsync(intents.ConfirmAsync(id, options, Once(order, $"pay-{method}"), stop));
            if (failure is null || !IsUntried(await intents.GetAsync(id, cancellationToken: stop)))
            {
                return null;
            }
        }

        // An intent that is given up untried is canceled first, so that no other replica can still charge it.
        await intents.CancelAsync(id, requestOptions: StripeWriter.Once(), cancellationToken: stop);
        return failure is null ? null : failure with { IsGone = true };
    }

    // A withdrawn draft is finalized too, since only then can it be voided, which a read can see.
    private async Task<ChargeFailure?> AdvanceInvoiceAsync(ChargeOrder order, string? method, CancellationToken stop)
    {
        var (invoices, id) = (stripe.V1.Invoices, order.Payment.ProviderId);
        if (await invoices.GetAsync(id, cancellationToken: stop).IfItExists() is not { } invoice)
        {
            return new($"The draft invoice {id} was deleted in Stripe.", IsGone: true);
        }

        // A refusal may only mean that another replica was first, so the invoice is read again.
        var refusal = invoice.Status == "draft" ? await TryAsync(FinalizeAsync(order, invoice, stop)) : null;
        var options = new InvoicePayOptions { PaymentMethod = method, OffSession = true };
        return (invoice.Status == "draft" ? await invoices.GetAsync(id, cancellationToken: stop) : invoice) switch
        {
            { Status: "draft" } when refusal is not null => refusal with { IsGone = true },
            { Status: not "open" } => null,
            _ when order.Payment.IsWithdrawn =>
                await TryAsync(invoices.VoidInvoiceAsync(id, requestOptions: StripeWriter.Once(), cancellationToken: stop)),
            { Attempted: true } => new("Stripe could not collect the payment."),
            _ when method is null => new(NoCard),
            _ => await TryAsync(invoices.PayAsync(id, options, Once(order, $"pay-{method}"), stop)),
        };
    }

    private async Task FinalizeAsync(ChargeOrder order, Invoice draft, CancellationToken stop)
    {
        if (!draft.Lines.Any())
        {
            var item = new InvoiceItemCreateOptions
            {
                Customer = order.Buyer.Customer,
                Invoice = draft.Id,
                Amount = order.Units,
                Currency = order.Currency.ToLowerInvariant(),
                Description = $"Unpaid usage up to invoice {order.Payment.Invoice}",
                Discountable = false,
            };
            await stripe.V1.InvoiceItems.CreateAsync(item, Once(order, $"item-{draft.Id}"), stop);
        }

        await stripe.V1.Invoices.FinalizeInvoiceAsync(draft.Id, new() { AutoAdvance = false }, StripeWriter.Once(), stop);
    }
}
