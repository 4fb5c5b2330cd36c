using System.Text.RegularExpressions;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>
/// The parameters that each route takes. Stripe refuses one that it does not know, and the fake also refuses one that it does not model.
/// In the lists, <c>[]</c> stands for any index or metadata key, and <c>!</c> marks a required parameter.
/// </summary>
internal static partial class StripeParameters
{
    private const string Paging = "limit starting_after expand[]";
    private const string Checkout = "mode! customer client_reference_id success_url! cancel_url metadata[] line_items[][quantity]";
    private const string PendingUpdate =
        "payment_behavior proration_behavior trial_end expand[] items[][id] items[][price] items[][quantity] items[][deleted]";

    private static readonly Dictionary<string, string[]> Choices = new()
    {
        ["payment_method_options[card][setup_future_usage]"] = ["off_session", "on_session"],
        ["automatic_payment_methods[allow_redirects]"] = ["always", "never"],
        ["pending_invoice_items_behavior"] = ["exclude", "include"],

        // Stripe has other values for these, with which it would charge, mail or wait for the customer by itself.
        ["auto_advance"] = ["false"],
        ["collection_method"] = ["charge_automatically"],
        ["off_session"] = ["true"],
        ["mode"] = ["payment", "subscription"],
        ["payment_behavior"] = ["allow_incomplete", "error_if_incomplete", "pending_if_incomplete"],
        ["proration_behavior"] = ["always_invoice", "create_prorations", "none"],
        ["recurring[interval]"] = ["day", "week", "month", "year"],
    };

    public static void Check(StripeCall call)
    {
        var names = Of(call).Split(' ');
        if (call.Fields.Keys.FirstOrDefault(field => !names.Any(name => name.TrimEnd('!') == Index().Replace(field, "[]"))) is { } unknown)
        {
            throw new StripeRefusal(400, "parameter_unknown", $"Received unknown parameter: {unknown}");
        }

        if (names.FirstOrDefault(name => name.EndsWith('!') && call[name[..^1]] is null or "") is { } missing)
        {
            throw new StripeRefusal(400, "parameter_missing", $"Missing required param: {missing[..^1]}.");
        }

        if (Choices.Keys.FirstOrDefault(name => call[name] is { } value && !Choices[name].Contains(value)) is { } wrong)
        {
            throw StripeRefusal.Invalid($"Invalid {wrong}: {call[wrong]}");
        }

        if (call.Number("limit") is < 1 or > 100)
        {
            throw StripeRefusal.Invalid("The limit must be 1 to 100.");
        }
    }

    private static string Of(StripeCall call) => (call.Method, call.Route) switch
    {
        ("POST", ["customers"]) => "name metadata[]",
        ("POST", ["products"]) => "id name! description metadata[]",
        ("POST", ["products", _]) => "name description active",
        ("POST", ["prices"]) => "product! currency! unit_amount! recurring[interval] recurring[interval_count] lookup_key transfer_lookup_key metadata[]",
        ("POST", ["checkout", "sessions"]) when call["mode"] == "subscription" =>
            $"{Checkout} line_items[][price] subscription_data[metadata][] subscription_data[trial_period_days]",
        ("POST", ["checkout", "sessions"]) => $"{Checkout} payment_intent_data[metadata][] line_items[][price_data][currency] "
            + "line_items[][price_data][unit_amount] line_items[][price_data][product_data][name] payment_method_options[card][setup_future_usage]",
        ("POST", ["invoices"]) => "customer! currency! collection_method auto_advance pending_invoice_items_behavior metadata[]",
        ("POST", ["invoiceitems"]) => "customer! invoice! amount! currency! description discountable",
        ("POST", ["invoices", _, "finalize"]) => "auto_advance",
        ("POST", ["invoices", _, "pay"]) => "payment_method! off_session",
        ("POST", ["payment_intents"]) =>
            "customer! amount! currency! description metadata[] automatic_payment_methods[enabled]! automatic_payment_methods[allow_redirects]",
        ("POST", ["payment_intents", _, "confirm"]) => "payment_method! off_session!",
        ("GET", ["customers", _, "payment_methods"]) => Paging,
        ("POST", ["billing_portal", "sessions"]) => "customer! return_url",
        ("POST", ["subscriptions", _]) when call["payment_behavior"] == "pending_if_incomplete" => PendingUpdate,
        ("POST", ["subscriptions", _]) => $"{PendingUpdate} cancel_at cancel_at_period_end",
        ("GET", ["subscriptions"] or ["checkout", "sessions"]) => $"{Paging} customer status",
        ("GET", ["invoices"]) => $"{Paging} subscription customer",
        ("GET", ["prices"]) => $"{Paging} active lookup_keys[]",
        ("GET", ["charges"] or ["payment_intents"]) => $"{Paging} customer",
        ("GET", ["disputes"]) => $"{Paging} payment_intent",
        _ => "expand[]",
    };

    [GeneratedRegex(@"\[\d+\]|(?<=metadata\]?)\[[^\]]{1,40}\]")]
    private static partial Regex Index();
}
