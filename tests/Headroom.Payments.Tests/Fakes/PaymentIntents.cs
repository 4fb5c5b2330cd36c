using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>Payment intents, and the saved payment methods that they charge. How a charge ends goes by <see cref="StripeAccount.PaysBy"/>.</summary>
internal sealed class PaymentIntents(StripeAccount account)
{
    /// <summary>The amounts that have really been taken without the customer, oldest first.</summary>
    public IEnumerable<long> Taken => Charges.Select(each => (long)each["amount"]!);

    public string LastCharge => Charges.Last().Text("id")!;

    /// <summary>The payment method of each try to charge one.</summary>
    public List<string> Tries { get; } = [];

    private IEnumerable<JsonObject> Charges => account.All("charge").Where(each => each["payment_method"] is not null);

    public static long LeastIn(string? currency) => currency == "gbp" ? 30 : 50;

    public string Save(string customer) => account.Add("payment_method", "pm", new { customer, type = "card" }).Text("id")!;

    public JsonObject Create(string customer, long amount, string currency, JsonObject? metadata = null, string? invoice = null) => amount switch
    {
        _ when amount < LeastIn(currency) => throw new StripeRefusal(400, "amount_too_small", "Amount must be at least 50 cents."),
        > 99_999_999 => throw new StripeRefusal(400, "amount_too_large", "Amount must have no more than eight digits."),
        _ => account.Add("payment_intent", "pi", new { customer, amount, currency, metadata, status = "requires_payment_method", of_invoice = invoice }),
    };

    /// <summary>A declined intent can be confirmed again, as in Stripe, so nothing here stops a second charge but its success.</summary>
    public JsonObject Confirm(JsonObject intent, string? method)
    {
        CheckState(intent, "confirm");
        if (account.Get("payment_method", method, 400).Text("customer") != intent.Text("customer"))
        {
            throw StripeRefusal.Invalid("The payment method does not belong to the customer.");
        }

        Tries.Add(method!);
        intent.With(new { payment_method = method, last_payment_error = (object?)null });
        var isForInvoice = intent["of_invoice"] is not null;
        switch (account.PaysBy)
        {
            case PaymentMethod.Card:
                return Succeed(intent.Text("id")!);
            case PaymentMethod.BankDebit:
                return account.Emit("payment_intent.processing", intent.With(new { status = "processing" }));
            case PaymentMethod.CardWith3DSecure when isForInvoice:
                account.Emit("payment_intent.requires_action", intent.With(new { status = "requires_action" }));
                throw new StripeRefusal(402, "invoice_payment_intent_requires_action", "This payment requires additional user action.");
            case PaymentMethod.CardWith3DSecure:
                throw Decline(intent.Text("id")!, "authentication_required", "Your card was declined. This transaction requires authentication.");
            default:
                throw Decline(intent.Text("id")!, "card_declined", "Your card was declined.");
        }
    }

    public JsonObject Cancel(JsonObject intent)
    {
        CheckState(intent, "cancel");
        return account.Emit("payment_intent.canceled", intent.With(new { status = "canceled", last_payment_error = (object?)null }));
    }

    /// <summary>The money arrives: at once from a card, later from a bank, or on an invoice's page.</summary>
    public JsonObject Succeed(string id) => account.Atomically(() =>
    {
        var intent = account[id].With(new { status = "succeeded", last_payment_error = (object?)null });
        var method = intent.Text("payment_method") ?? "pm_typed";
        account.Add("charge", "ch", new
        {
            customer = intent["customer"],
            payment_intent = id,
            payment_method = method,
            amount = intent["amount"],
            amount_refunded = 0,
            paid = true,
        });
        if (intent.Text("of_invoice") is { } invoice)
        {
            account.Emit("invoice.paid", account[invoice].With(new { status = "paid" }));
        }

        return account.Emit("payment_intent.succeeded", intent);
    });

    public StripeRefusal Decline(string id, string code, string message) => account.Atomically(() =>
    {
        var error = new { type = "card_error", code, message };
        account.Emit("payment_intent.payment_failed", account[id].With(new { status = "requires_payment_method", last_payment_error = error }));
        return new StripeRefusal(402, code, message);
    });

    private static void CheckState(JsonObject intent, string verb)
    {
        if (intent.Text("status") is "succeeded" or "canceled" or "processing")
        {
            throw new StripeRefusal(400, "payment_intent_unexpected_state", $"You cannot {verb} a PaymentIntent that is {intent["status"]}.");
        }
    }
}
