using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>Invoices that belong to no subscription: a draft takes items, and is then finalized and paid.</summary>
internal sealed class OneOffInvoices(StripeAccount account)
{
    public List<JsonObject> All => [.. account.All("invoice").Where(each => each.Text("billing_reason") == "manual")];

    public string Last => All[^1].Text("id")!;

    /// <summary>The subtotal and status of each, oldest first.</summary>
    public string Summary => string.Join(", ", All.Select(each => $"{each["subtotal"]} {each["status"]}"));

    public JsonObject Create(string customer, StripeCall call) => account.Add("invoice", "in", new
    {
        customer,
        billing_reason = "manual",
        status = "draft",
        attempted = false,
        currency = call["currency"],
        subtotal = 0,
        metadata = call.Map("metadata"),
        lines = new { @object = "list", has_more = false, data = Array.Empty<object>() },
    });

    public JsonObject AddItem(string customer, StripeCall call)
    {
        var invoice = InStatus(account.Get("invoice", call["invoice"], 400), "draft");
        if ((invoice.Text("customer"), invoice.Text("currency")) != (customer, call["currency"]))
        {
            throw StripeRefusal.Invalid("An item must have the customer and the currency of its invoice.");
        }

        var line = new { amount = call.Number("amount"), description = call["description"] };
        invoice["lines"]!["data"]!.AsArray().Add(new JsonObject().With(line));
        invoice.With(new { subtotal = (long)invoice["subtotal"]! + line.amount });
        return account.Add("invoiceitem", "ii", line);
    }

    /// <summary>An invoice that is too small to charge counts as paid at once.</summary>
    public JsonObject Finalize(JsonObject invoice)
    {
        var (id, total, currency) = (InStatus(invoice, "draft").Text("id"), (long)invoice["subtotal"]!, invoice.Text("currency")!);
        if (total < PaymentIntents.LeastIn(currency))
        {
            return account.Emit("invoice.paid", invoice.With(new { status = "paid", attempted = true }));
        }

        account.Intents.Create(invoice.Text("customer")!, total, currency, invoice: id);
        return account.Emit("invoice.finalized", invoice.With(new { status = "open", hosted_invoice_url = $"https://stripe.example/invoice/{id}" }));
    }

    public JsonObject Pay(JsonObject invoice, string? method)
    {
        InStatus(invoice, "open").With(new { attempted = true });
        account.Intents.Confirm(IntentOf(invoice.Text("id")!)!, method);
        return invoice;
    }

    /// <summary>The customer pays on the invoice's page, or its bank debit arrives.</summary>
    public void PayByHand(string invoice)
    {
        Assert.True(account[invoice].Text("status") is "open" or "uncollectible");
        account.Intents.Succeed(IntentOf(invoice)!.Text("id")!);
    }

    /// <summary>Refused while a payment is on its way.</summary>
    public JsonObject Void(string invoice) => account.Atomically(() =>
    {
        account.Intents.Cancel(IntentOf(invoice)!);
        return account.Emit("invoice.voided", account[invoice].With(new { status = "void" }));
    });

    public void MarkUncollectible(string invoice) =>
        account.Atomically(() => account.Emit("invoice.marked_uncollectible", account[invoice].With(new { status = "uncollectible" })));

    public JsonObject? IntentOf(string invoice) => account.All("payment_intent").SingleOrDefault(each => each.Text("of_invoice") == invoice);

    /// <summary>The field <c>payments</c>, which an invoice has only when it is expanded.</summary>
    public JsonObject PaymentsOf(string invoice) => new JsonObject().With(new
    {
        @object = "list",
        has_more = false,
        data = new[] { IntentOf(invoice) }.OfType<JsonObject>()
            .Select(intent => new { @object = "invoice_payment", payment = new { type = "payment_intent", payment_intent = intent["id"] } }),
    });

    private static JsonObject InStatus(JsonObject invoice, string status) =>
        invoice.Text("status") == status ? invoice : throw StripeRefusal.Invalid($"This needs an invoice that is {status}, not {invoice["status"]}.");
}
