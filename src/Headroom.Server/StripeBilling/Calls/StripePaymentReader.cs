using Headroom.Core.Calendar;
using Headroom.Core.Payments;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>Fetches from Stripe what a customer has paid for credit, with its refunds and disputes.</summary>
internal sealed class StripePaymentReader(StripeClient stripe)
{
    private const int Page = 100;

    /// <summary>Automatic payments are looked for only if <paramref name="withAutomatic"/>, since Stripe limits reads.</summary>
    public async Task<StripeReading> AddPaymentsAsync(StripeReading reading, string customer, bool withAutomatic, CancellationToken stop)
    {
        var sessions = await stripe.V1.Checkout.Sessions
            .ListAutoPagingAsync(new() { Customer = customer, Status = "complete", Limit = Page }, cancellationToken: stop)
            .Where(session => session.Mode == "payment" && session.Metadata?.ContainsKey(StripeMetadata.Credit) == true)
            .ToListAsync(stop);
        var invoices = withAutomatic ? await CollectionsAsync(customer, stop) : [];
        var intents = withAutomatic ? await IntentsAsync(customer, stop) : [];
        if (sessions.Count + invoices.Count + intents.Count == 0)
        {
            return reading;
        }

        var charges = await stripe.V1.Charges
            .ListAutoPagingAsync(new() { Customer = customer, Limit = Page }, cancellationToken: stop)
            .Where(charge => charge.Paid && charge.PaymentIntentId is not null)
            .ToLookupAsync(charge => charge.PaymentIntentId, cancellationToken: stop);
        List<StripePayment> bought = [];
        foreach (var session in sessions.OrderBy(session => session.Created))
        {
            var funds = Funds(session.Id, session.Created, session.PaymentStatus, session.Currency, session.AmountTotal ?? 0);
            bought.Add(await WithReturnsAsync(funds, charges[session.PaymentIntentId], stop));
        }

        List<StripeAutomaticPayment> automatic = [];
        foreach (var invoice in invoices)
        {
            var own = intents.FindAll(intent => invoice.Payments?.Any(each => each.Payment?.PaymentIntentId == intent.Id) == true);
            var funds = Funds(invoice.Id, invoice.Created, invoice.Status, invoice.Currency, invoice.Subtotal);
            funds = await WithReturnsAsync(funds, own.SelectMany(intent => charges[intent.Id]), stop);
            var current = own.Find(intent => intent.Status == "processing") ?? own.FirstOrDefault();
            automatic.Add(Read(invoice.Metadata, PaymentKind.Collection, funds, current) with
            {
                PaymentUrl = invoice.Status == "open" ? invoice.HostedInvoiceUrl : null,
            });
        }

        foreach (var intent in intents.Where(intent => intent.Metadata?.ContainsKey(StripeMetadata.TopUp) == true))
        {
            var funds = Funds(intent.Id, intent.Created, intent.Status, intent.Currency, intent.Amount);
            automatic.Add(Read(intent.Metadata, PaymentKind.TopUp, await WithReturnsAsync(funds, charges[intent.Id], stop), intent));
        }

        return reading with { Payments = [.. bought], Automatic = [.. automatic.OrderBy(each => each.Funds.Created)] };
    }

    private static StripePayment Funds(string id, DateTime created, string status, string currency, long amount) =>
        new(id, StripeObjects.Time(created) ?? Times.Earliest, status, currency, amount, Refunded: 0, Disputes: []);

    private static StripeAutomaticPayment Read(
        Dictionary<string, string> metadata, PaymentKind kind, StripePayment funds, PaymentIntent? intent) =>
        new(metadata[StripeMetadata.KeyFor(kind)], metadata.GetValueOrDefault(StripeMetadata.OrganizationId), kind, funds)
        {
            IntentStatus = intent?.Status,
            Failure = intent switch
            {
                { Status: "requires_action" } => StripeFaults.AuthenticationNeeded,
                { Status: "canceled" } when kind == PaymentKind.TopUp => "The payment was canceled in Stripe.",
                { LastPaymentError: { } error } => StripeFaults.ReasonOf(error),
                _ => null,
            },
        };

    private async Task<List<Invoice>> CollectionsAsync(string customer, CancellationToken stop) => await stripe.V1.Invoices
        .ListAutoPagingAsync(new() { Customer = customer, Limit = Page, Expand = ["data.payments"] }, cancellationToken: stop)
        .Where(invoice => invoice.Metadata?.ContainsKey(StripeMetadata.Collection) == true)
        .ToListAsync(stop);

    private async Task<List<PaymentIntent>> IntentsAsync(string customer, CancellationToken stop) => await stripe.V1.PaymentIntents
        .ListAutoPagingAsync(new() { Customer = customer, Limit = Page }, cancellationToken: stop)
        .ToListAsync(stop);

    private async Task<StripePayment> WithReturnsAsync(StripePayment payment, IEnumerable<Charge> charges, CancellationToken stop)
    {
        var (own, disputes) = (charges.ToList(), new List<StripeDispute>());
        foreach (var intent in own.Where(charge => charge.Disputed).Select(charge => charge.PaymentIntentId).Distinct())
        {
            disputes.AddRange(await stripe.V1.Disputes
                .ListAutoPagingAsync(new() { PaymentIntent = intent, Limit = Page }, cancellationToken: stop)
                .Select(dispute => new StripeDispute(dispute.Status, dispute.Amount))
                .ToListAsync(stop));
        }

        return payment with { Refunded = own.Sum(charge => charge.AmountRefunded), Disputes = [.. disputes] };
    }
}
