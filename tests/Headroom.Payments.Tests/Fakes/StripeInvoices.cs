using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>The invoices of subscriptions, and the pending updates that wait for them to be paid.</summary>
internal sealed class StripeInvoices(StripeAccount account)
{
    private readonly Dictionary<string, JsonObject> pendingChanges = [];

    public static string? SubscriptionOf(JsonObject invoice) => invoice["parent"]?["subscription_details"]!.Text("subscription");

    public static long Cost(JsonArray items) => items.Sum(item => ((long?)item!["price"]!["unit_amount"] ?? 0) * (long)item["quantity"]!);

    /// <summary>The totals of a subscription's paid invoices, oldest first. A negative one is a credit to the customer.</summary>
    public IEnumerable<long> Paid(string subscription) =>
        account.All("invoice").Where(each => SubscriptionOf(each) == subscription && each.Text("status") == "paid").Select(each => (long)each["total"]!);

    /// <summary>Without items or a total, it is for one period of the subscription as it stands.</summary>
    public JsonObject Issue(JsonObject subscription, string reason, string status, JsonArray? items = null, long? total = null) => account.Atomically(() =>
    {
        items ??= subscription["items"]!["data"]!.AsArray();
        var lines = items.Select(item => new
        {
            amount = (long?)item!["price"]!["unit_amount"] ?? 0,
            quantity = item["quantity"],
            pricing = new { type = "price_details", price_details = new { price = item["price"]!["id"] } },
        });
        var invoice = account.Add("invoice", "in", new
        {
            customer = subscription["customer"],
            parent = new { type = "subscription_details", subscription_details = new { subscription = subscription["id"] } },
            billing_reason = reason,
            status,
            attempted = status is "paid" or "open",
            total = total ?? Cost(items),
            lines = new { @object = "list", has_more = false, data = lines },
        });
        subscription["latest_invoice"] = invoice.Text("id");
        return invoice.With(new { hosted_invoice_url = status == "draft" ? null : $"https://stripe.example/invoice/{invoice["id"]}" });
    });

    /// <summary>Keeps changes to the invoice's subscription until the invoice is paid, for 23 hours at most.</summary>
    public void Hold(JsonObject invoice, JsonObject changes)
    {
        pendingChanges[invoice.Text("id")!] = changes;
        account[SubscriptionOf(invoice)].With(new { pending_update = new { expires_at = account.Now.AddHours(23).ToUnixTimeSeconds() } });
    }

    /// <summary>The customer pays on the invoice's page, or a bank debit arrives.</summary>
    public JsonObject Pay(string invoice) => account.Atomically(() =>
    {
        Assert.Equal("open", account[invoice].Text("status"));
        var subscription = account[SubscriptionOf(account[invoice])];
        if (pendingChanges.Remove(invoice, out var changes))
        {
            account.Emit("customer.subscription.pending_update_applied", subscription.With(changes).With(new { pending_update = (object?)null }));
        }
        else if (subscription.Text("status") is "incomplete" or "past_due" or "unpaid")
        {
            account.Update(subscription.Text("id")!, new { status = "active" });
        }

        return account.Emit("invoice.paid", account[invoice].With(new { status = "paid" }));
    });

    /// <summary>This is also all that happens when a bank debit fails: the subscription keeps its status.</summary>
    public JsonObject Void(string invoice) => account.Atomically(() =>
    {
        if (pendingChanges.Remove(invoice))
        {
            var subscription = account[SubscriptionOf(account[invoice])];
            account.Emit("customer.subscription.pending_update_expired", subscription.With(new { pending_update = (object?)null }));
        }

        return account.Emit("invoice.voided", account[invoice].With(new { status = "void" }));
    });

    public void ExpirePendingUpdates()
    {
        foreach (var invoice in pendingChanges.Keys.ToList())
        {
            if ((long)account[SubscriptionOf(account[invoice])]["pending_update"]!["expires_at"]! < account.Now.ToUnixTimeSeconds())
            {
                Void(invoice);
            }
        }
    }
}
