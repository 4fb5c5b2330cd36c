using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>The routes of the fake.</summary>
internal static class StripeApi
{
    // So small that every story needs more than one page.
    private const int PageSize = 2;

    public static JsonNode Serve(StripeAccount account, StripeCall call) => Expand(account, call, (call.Method, call.Route) switch
    {
        ("POST", ["customers"]) => account.Add("customer", "cus", new { name = call["name"], metadata = call.Map("metadata") }),
        ("POST", ["products"]) => account.All("product").Any(each => each.Text("id") == call["id"])
            ? throw new StripeRefusal(400, "resource_already_exists", "Product already exists.")
            : account.Add("product", "prod", new { id = call["id"], name = call["name"], description = call["description"], active = true }),
        ("POST", ["products", var id]) => account.Get("product", id)
            .With(new { name = call["name"], description = call["description"] is "" ? null : call["description"], active = call["active"] != "false" }),
        ("POST", ["prices"]) => CreatePrice(account, call),
        ("POST", ["checkout", "sessions"]) => CreateSession(account, call),
        ("POST", ["checkout", "sessions", var id, "expire"]) => account.Get("checkout.session", id).Text("status") == "open"
            ? account[id].With(new { status = "expired" })
            : throw StripeRefusal.Invalid("Only an open session can be expired."),
        ("POST", ["billing_portal", "sessions"]) => account.Add(
            "billing_portal.session",
            "bps",
            new { customer = LiveCustomer(account, call), return_url = call["return_url"], url = "https://stripe.example/portal" }),
        ("POST", ["subscriptions", var id]) => SubscriptionUpdates.Update(account, account.Get("subscription", id), call),
        ("DELETE", ["subscriptions", var id]) => account.Get("subscription", id).Text("status") is "canceled" or "incomplete_expired"
            ? throw StripeRefusal.Missing(404, "subscription", id)
            : account.End(id),
        ("POST", ["invoices", var id, "void"]) => account.Get("invoice", id).Text("status") is "open" or "uncollectible"
            ? account[id]["parent"] is null ? account.OneOff.Void(id) : account.Invoices.Void(id)
            : throw StripeRefusal.Invalid("Only an open invoice can be voided."),
        ("POST", ["invoices"]) => account.OneOff.Create(LiveCustomer(account, call), call),
        ("POST", ["invoiceitems"]) => account.OneOff.AddItem(LiveCustomer(account, call), call),
        ("POST", ["invoices", var id, "finalize"]) => account.OneOff.Finalize(account.Get("invoice", id)),
        ("POST", ["invoices", var id, "pay"]) => account.OneOff.Pay(account.Get("invoice", id), call["payment_method"]),
        ("POST", ["payment_intents"]) =>
            account.Intents.Create(LiveCustomer(account, call), call.Number("amount")!.Value, call["currency"]!, call.Map("metadata")),
        ("POST", ["payment_intents", var id, "confirm"]) => account.Intents.Confirm(account.Get("payment_intent", id), call["payment_method"]),
        ("POST", ["payment_intents", var id, "cancel"]) => account.Intents.Cancel(account.Get("payment_intent", id)),
        ("GET", ["payment_intents"]) => List(account, "payment_intent", call, _ => true),
        ("GET", ["customers", var id, "payment_methods"]) =>
            List(account, "payment_method", call, each => each.Text("customer") == account.Get("customer", id).Text("id")),
        ("GET", ["subscriptions"]) => List(account, "subscription", call, each =>
            call["status"] is null ? each.Text("status") != "canceled" : call["status"] == "all" || Has(each, call, "status")),
        ("GET", ["checkout", "sessions"]) => List(account, "checkout.session", call, each => Has(each, call, "status")),
        ("GET", ["invoices"]) => List(account, "invoice", call, each =>
            call["subscription"] is null || StripeInvoices.SubscriptionOf(each) == call["subscription"]),
        ("GET", ["prices"]) => List(account, "price", call, each => each.Text("lookup_key") == call["lookup_keys[0]"] && Has(each, call, "active")),
        ("GET", ["charges"]) => List(account, "charge", call, _ => true),
        ("GET", ["disputes"]) => List(account, "dispute", call, each => Has(each, call, "payment_intent")),
        ("GET", ["checkout", "sessions", var id]) => account.Get("checkout.session", id),
        ("GET", [("customers" or "products" or "prices" or "charges" or "invoices" or "payment_intents") and var kind, var id]) => account.Get(kind[..^1], id),
        _ => throw new StripeRefusal(404, "unknown_url", $"{call.Method} {call.Path} is not a route."),
    });

    /// <summary>A price that may be put on a subscription.</summary>
    public static JsonObject RecurringPrice(StripeAccount account, string? id) => account.Get("price", id, 400) switch
    {
        var price when price.Text("active") != "true" => throw StripeRefusal.Invalid("The price specified is inactive."),
        var price when price["recurring"] is null => throw StripeRefusal.Invalid("This field only accepts recurring prices."),
        var price when price["recurring"]!.Text("usage_type") == "metered" => throw StripeRefusal.Invalid("A metered price takes no quantity."),
        var price => price,
    };

    public static void CheckAlike(IEnumerable<JsonNode> prices)
    {
        if (prices.DistinctBy(price => (price.Text("currency"), StripeAccount.IntervalOf(price))).Count() != 1)
        {
            throw StripeRefusal.Invalid("A subscription needs at least one price, and its prices must share a currency and an interval.");
        }
    }

    private static bool Has(JsonObject each, StripeCall call, string field) => call[field] is null || each.Text(field) == call[field];

    // A deleted customer can still be read and listed by, but nothing can be made for it.
    private static string LiveCustomer(StripeAccount account, StripeCall call) => account.Get("customer", call["customer"], 400)["deleted"] is null
        ? call["customer"]!
        : throw StripeRefusal.Missing(400, "customer", call["customer"]);

    private static JsonNode Expand(StripeAccount account, StripeCall call, JsonObject answer)
    {
        var copy = answer.DeepClone();
        foreach (var path in call.Items("expand").Select(item => call[item]))
        {
            if ((path, call.Path) is ("data.payments", "/v1/invoices"))
            {
                copy["data"]!.AsArray().ToList().ForEach(invoice => invoice!["payments"] = account.OneOff.PaymentsOf(invoice.Text("id")!));
                continue;
            }

            var subscriptions = (path, answer.Text("object"), call.Route[0]) switch
            {
                ("latest_invoice", "subscription", _) => [copy],
                ("data.latest_invoice", "list", "subscriptions") => copy["data"]!.AsArray().ToList(),
                _ => throw StripeRefusal.Invalid($"This property cannot be expanded ({path})."),
            };
            foreach (var subscription in subscriptions.Where(each => each!["latest_invoice"] is not null))
            {
                subscription!["latest_invoice"] = account[subscription.Text("latest_invoice")].DeepClone();
            }
        }

        return copy;
    }

    private static JsonObject List(StripeAccount account, string kind, StripeCall call, Func<JsonObject, bool> matches)
    {
        var customer = call["customer"] is { } id ? account.Get("customer", id, 400).Text("id") : null;
        var newestFirst = account.All(kind).Reverse();
        var rest = call["starting_after"] is { } after ? newestFirst.SkipWhile(each => each.Text("id") != after).Skip(1) : newestFirst;
        var found = rest.Where(each => matches(each) && (customer is null || each.Text("customer") == customer)).ToList();
        return new JsonObject().With(new { @object = "list", url = call.Path, has_more = found.Count > PageSize, data = found.Take(PageSize) });
    }

    private static JsonObject CreatePrice(StripeAccount account, StripeCall call)
    {
        var product = account.Get("product", call["product"], 400).Text("id");
        if (account.All("price").FirstOrDefault(each => call["lookup_key"] is { } key && each.Text("lookup_key") == key) is { } holder)
        {
            holder["lookup_key"] = call["transfer_lookup_key"] == "true" ? null : throw StripeRefusal.Invalid("A price already uses that lookup key.");
        }

        return account.Add("price", "price", new
        {
            active = true,
            product,
            currency = call["currency"],
            unit_amount = call.Number("unit_amount"),
            lookup_key = call["lookup_key"],
            metadata = call.Map("metadata"),
            recurring = new { interval = call["recurring[interval]"], interval_count = call.Number("recurring[interval_count]"), usage_type = "licensed" },
        });
    }

    private static JsonObject CreateSession(StripeAccount account, StripeCall call)
    {
        var customer = LiveCustomer(account, call);
        if (call["mode"] == "subscription")
        {
            CheckAlike(call.Items("line_items").Select(line => RecurringPrice(account, call[$"{line}[price]"])));
        }

        if (call.Number("subscription_data[trial_period_days]") is < 1 or > 730
            || call.Items("line_items").Any(line => !(call.Number($"{line}[quantity]") > 0)))
        {
            throw StripeRefusal.Invalid("A trial lasts 1 to 730 days, and a quantity is at least 1.");
        }

        var session = account.Add("checkout.session", "cs_test", new
        {
            mode = call["mode"],
            status = "open",
            payment_status = "unpaid",
            customer,
            expires_at = account.Now.AddHours(24).ToUnixTimeSeconds(),
            metadata = call.Map("metadata"),
            success_url = call["success_url"],
            cancel_url = call["cancel_url"],
            currency = call["line_items[0][price_data][currency]"],
            amount_total = call.Number("line_items[0][price_data][unit_amount]"),
        });
        account.Requests[session.Text("id")!] = call;
        return session.With(new { url = $"https://stripe.example/pay/{session["id"]}" });
    }
}
