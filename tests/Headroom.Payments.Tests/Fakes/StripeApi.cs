using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>The routes of the fake.</summary>
internal static class StripeApi
{
    // So small that every story needs more than one page.
    private const int PageSize = 2;

    public static JsonNode Serve(StripeAccount account, StripeCall call) => (call.Method, call.Path.Split('/')[2..]) switch
    {
        ("POST", ["customers"]) => account.Add("customer", "cus", new { name = call["name"], metadata = call.Map("metadata") }),
        ("POST", ["products"]) =>
            account.Add("product", "prod", new { id = call["id"], name = call["name"], description = call["description"], active = true }),
        ("POST", ["products", var id]) => account[id].With(new { name = call["name"], description = call["description"] is "" ? null : call["description"] }),
        ("POST", ["prices"]) => CreatePrice(account, call),
        ("POST", ["checkout", "sessions"]) => CreateSession(account, call),
        ("POST", ["checkout", "sessions", var id, "expire"]) => account[id].Text("status") == "open"
            ? account[id].With(new { status = "expired" })
            : throw Invalid("Only an open session can be expired."),
        ("POST", ["billing_portal", "sessions"]) => account.Add(
            "billing_portal.session",
            "bps",
            new { customer = account[call["customer"]].Text("id"), return_url = call["return_url"], url = "https://stripe.example/portal" }),
        ("POST", ["subscriptions", var id]) => Update(account, account[id], call),
        ("GET", ["subscriptions"]) => List(account, "subscription", call, each => call["status"] == "all" || each.Text("status") != "canceled"),
        ("GET", ["checkout", "sessions"]) => List(account, "checkout.session", call, each => each.Text("status") == call["status"]),
        ("GET", ["prices"]) => List(account, "price", call, each => each.Text("lookup_key") == call["lookup_keys[0]"]),
        ("GET", ["charges"]) => List(account, "charge", call, _ => true),
        ("GET", ["disputes"]) => List(account, "dispute", call, each => each.Text("payment_intent") == call["payment_intent"]),
        ("GET", [_, .., var id]) => account[id],
        _ => throw new StripeRefusal(404, "unknown_url", $"{call.Method} {call.Path} is not a route."),
    };

    private static StripeRefusal Invalid(string message) => new(400, "parameter_invalid", message);

    private static JsonObject List(StripeAccount account, string kind, StripeCall call, Func<JsonObject, bool> matches)
    {
        var newestFirst = account.All(kind).Reverse();
        var rest = call["starting_after"] is { } after ? newestFirst.SkipWhile(each => each.Text("id") != after).Skip(1) : newestFirst;
        var found = rest.Where(each => matches(each) && (call["customer"] is null || each.Text("customer") == call["customer"])).ToList();
        return new JsonObject().With(new { @object = "list", url = call.Path, has_more = found.Count > PageSize, data = found.Take(PageSize) });
    }

    private static JsonObject CreatePrice(StripeAccount account, StripeCall call) => account.Add("price", "price", new
    {
        active = true,
        product = account[call["product"]].Text("id"),
        currency = call["currency"],
        unit_amount = call.Number("unit_amount"),
        lookup_key = call["lookup_key"],
        metadata = call.Map("metadata"),
        recurring = new { interval = call["recurring[interval]"], interval_count = call.Number("recurring[interval_count]") },
    });

    private static JsonObject CreateSession(StripeAccount account, StripeCall call)
    {
        var session = account.Add("checkout.session", "cs_test", new
        {
            mode = call["mode"],
            status = "open",
            payment_status = "unpaid",
            customer = account[call["customer"]].Text("id"),
            metadata = call.Map("metadata"),
            success_url = call["success_url"],
            cancel_url = call["cancel_url"],
            currency = call["line_items[0][price_data][currency]"],
            amount_total = call.Number("line_items[0][price_data][unit_amount]"),
        });
        account.Requests[session.Text("id")!] = call;
        return session.With(new { url = $"https://stripe.example/pay/{session["id"]}" });
    }

    private static JsonObject Update(StripeAccount account, JsonObject subscription, StripeCall call)
    {
        var items = (JsonArray)subscription["items"]!["data"]!.DeepClone();
        foreach (var line in call.Items("items"))
        {
            var old = items.FirstOrDefault(item => item!.Text("id") == call[$"{line}[id]"]);
            items.Remove(old);
            if (call[$"{line}[deleted]"] != "true")
            {
                items.Add(account.Line(call[$"{line}[price]"] ?? old!["price"]!.Text("id"), call.Number($"{line}[quantity]") ?? 1, old?.Text("id")));
            }
        }

        if (subscription.Text("status") == "canceled" || items.DistinctBy(item => item!["price"]!["recurring"]!.ToJsonString()).Count() != 1)
        {
            throw Invalid("A subscription must be running, and its prices must share an interval.");
        }

        if (account.DeclinesCards && call["payment_behavior"] == "error_if_incomplete" && call["proration_behavior"] == "always_invoice")
        {
            throw new StripeRefusal(402, "card_declined", "Your card was declined.");
        }

        subscription["items"]!["data"] = items;
        account.Requests[subscription.Text("id")!] = call;
        if (call["cancel_at_period_end"] is { } flag && (flag == "true" || (bool)subscription["cancel_at_period_end"]!))
        {
            subscription.With(new { cancel_at_period_end = flag == "true", cancel_at = flag == "true" ? items[0]!["current_period_end"] : null });
        }

        return account.Emit("customer.subscription.updated", call["cancel_at"] is "" ? subscription.With(new { cancel_at = (long?)null }) : subscription);
    }
}
