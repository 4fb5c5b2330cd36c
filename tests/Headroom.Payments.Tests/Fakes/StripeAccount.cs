using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>The fake's objects and events, and what customers, banks and time do to them. Each step is atomic to the API.</summary>
internal sealed class StripeAccount
{
    public const string ApiVersion = "2026-10-28.endive";

    private readonly List<JsonObject> objects = [];
    private readonly List<string> events = [];
    private readonly HashSet<string?> hidden = [];
    private int ids;

    public StripeAccount() => (Invoices, OneOff, Intents) = (new(this), new(this), new(this));

    public StripeInvoices Invoices { get; }

    public OneOffInvoices OneOff { get; }

    public PaymentIntents Intents { get; }

    public DateTimeOffset Now { get; private set; } = DateTimeOffset.Parse(TestServer.Start, CultureInfo.InvariantCulture);

    public PaymentMethod PaysBy { get; set; }

    /// <summary>The last write to each session and subscription.</summary>
    public Dictionary<string, StripeCall> Requests { get; } = [];

    public JsonObject this[string? id] => Atomically(() => objects.Single(each => each.Text("id") == id));

    public static (string? Unit, int Count) IntervalOf(JsonNode price) => (price["recurring"]!.Text("interval"), (int)price["recurring"]!["interval_count"]!);

    /// <summary>Finds an object as the API does, which refuses an unknown id with this status.</summary>
    public JsonObject Get(string kind, string? id, int status = 404) =>
        All(kind).FirstOrDefault(each => each.Text("id") == id && !hidden.Contains(id)) ?? throw StripeRefusal.Missing(status, kind, id);

    public IEnumerable<JsonObject> All(string kind) => Atomically(() => objects.FindAll(each => each.Text("object") == kind));

    public JsonObject Add(string kind, string prefix, object fields) => Atomically(() =>
    {
        objects.Add(new JsonObject()
            .With(new { id = $"{prefix}_{++ids}", @object = kind, created = Now.ToUnixTimeSeconds() + ids, livemode = false }).With(fields));
        return objects[^1];
    });

    public JsonObject Line(string? price, long quantity, string? id = null, DateTimeOffset? end = null) => new JsonObject().With(new
    {
        id = id ?? $"si_{++ids}",
        @object = "subscription_item",
        price = this[price],
        quantity,
        current_period_start = Now.ToUnixTimeSeconds(),
        current_period_end = (end ?? PeriodEnd(this[price])).ToUnixTimeSeconds(),
    });

    public DateTimeOffset PeriodEnd(JsonNode price) => IntervalOf(price) switch
    {
        ("year", var count) => Now.AddYears(count),
        ("month", var count) => Now.AddMonths(count),
        var (unit, count) => Now.AddDays(unit == "week" ? 7 * count : count),
    };

    /// <summary>Lets time pass, in which checkouts and pending updates expire.</summary>
    public DateTimeOffset Pass(double days) => PassUntil(Now.AddDays(days));

    public DateTimeOffset PassUntil(DateTimeOffset time) => Atomically(() =>
    {
        Now = time;
        Invoices.ExpirePendingUpdates();
        foreach (var session in All("checkout.session").Where(each => each.Text("status") == "open" && (long)each["expires_at"]! < Now.ToUnixTimeSeconds()))
        {
            Emit("checkout.session.expired", session.With(new { status = "expired" }));
        }

        return Now;
    });

    /// <summary>Makes a customer unknown, as a key of another account does, or known again.</summary>
    public void Hide(string customer, bool hides = true) => Atomically(() => hides ? hidden.Add(customer) : hidden.Remove(customer));

    /// <summary>Deleting a customer cancels its subscriptions.</summary>
    public void DeleteCustomer(string customer) => Atomically(() =>
    {
        All("subscription").Where(each => each.Text("customer") == customer).ToList().ForEach(each => End(each.Text("id")!));
        return Emit("customer.deleted", this[customer].With(new { deleted = true }));
    });

    public JsonObject Emit(string type, JsonObject subject) => Atomically(() =>
    {
        events.Add(JsonSerializer.Serialize(
            new { id = $"evt_{++ids}", @object = "event", api_version = ApiVersion, type, data = new { @object = subject } }));
        return subject;
    });

    /// <summary>The events since the last call.</summary>
    public List<string> TakeEvents() => Atomically(() =>
    {
        List<string> taken = [.. events];
        events.Clear();
        return taken;
    });

    /// <summary>The customer completes a checkout. Gives the id of the subscription or charge.</summary>
    public string Complete(string id, bool pays = true) => Atomically(() =>
    {
        var session = this[id];
        Assert.Equal("open", session.Text("status"));
        var made = session.Text("mode") == "subscription" ? Subscribe(session, pays) : Charge(session, pays);
        var isPaid = pays && PaysBy != PaymentMethod.BankDebit;
        if (pays && (session.Text("mode") == "subscription" || Requests[id]["payment_method_options[card][setup_future_usage]"] == "off_session"))
        {
            Intents.Save(session.Text("customer")!);
        }

        Emit("checkout.session.completed", session.With(new { status = "complete", payment_status = isPaid ? "paid" : "unpaid" }));
        return made.Text("id")!;
    });

    /// <summary>A bank debit arrives, days after its checkout.</summary>
    public void Settle(string session, string charge) => Atomically(() =>
    {
        this[charge].With(new { paid = true });
        return Emit("checkout.session.async_payment_succeeded", this[session].With(new { payment_status = "paid" }));
    });

    public void Update(string subscription, object fields) => Atomically(() => Emit("customer.subscription.updated", this[subscription].With(fields)));

    public JsonObject End(string subscription) =>
        Atomically(() => Emit("customer.subscription.deleted", this[subscription].With(new { status = "canceled" })));

    public void FailPayment(string subscription) => Atomically(() =>
    {
        Update(subscription, new { status = "past_due" });
        return Emit("invoice.payment_failed", Invoices.Issue(this[subscription], "subscription_cycle", "open"));
    });

    public void Refund(string charge, long amount) =>
        Atomically(() => Emit("charge.refunded", this[charge].With(new { amount_refunded = (long)this[charge]["amount_refunded"]! + amount })));

    public string Dispute(string charge, long amount, string status = "needs_response") => Atomically(() =>
    {
        var payment = this[charge].With(new { disputed = true }).Text("payment_intent");
        return Emit("charge.dispute.created", Add("dispute", "dp", new { charge, payment_intent = payment, amount, status })).Text("id")!;
    });

    public void CloseDispute(string dispute, string status) => Atomically(() => Emit("charge.dispute.closed", this[dispute].With(new { status })));

    public T Atomically<T>(Func<T> step)
    {
        lock (this)
        {
            return step();
        }
    }

    private JsonObject Subscribe(JsonObject session, bool pays)
    {
        var call = Requests[session.Text("id")!];
        DateTimeOffset? trialEnd = call.Number("subscription_data[trial_period_days]") is { } days ? Now.AddDays(days) : null;
        var items = call.Items("line_items").Select(line => Line(call[$"{line}[price]"], call.Number($"{line}[quantity]")!.Value, end: trialEnd)).ToList();
        var subscription = Add("subscription", "sub", new
        {
            customer = session.Text("customer"),
            status = !pays ? "incomplete" : trialEnd is null ? "active" : "trialing",
            billing_cycle_anchor = (trialEnd ?? Now).ToUnixTimeSeconds(),
            trial_start = trialEnd is null ? (long?)null : Now.ToUnixTimeSeconds(),
            trial_end = trialEnd?.ToUnixTimeSeconds(),
            cancel_at = (long?)null,
            cancel_at_period_end = false,
            metadata = call.Map("subscription_data[metadata]"),
            items = new { @object = "list", has_more = false, data = items },
        });
        var isPaid = trialEnd is not null || (pays && PaysBy != PaymentMethod.BankDebit);
        Invoices.Issue(subscription, "subscription_create", isPaid ? "paid" : "open", total: trialEnd is null ? null : 0);
        return Emit("customer.subscription.created", subscription);
    }

    private JsonObject Charge(JsonObject session, bool pays) => Add("charge", "ch", new
    {
        customer = session.Text("customer"),
        payment_intent = session.With(new { payment_intent = $"pi_{++ids}" }).Text("payment_intent"),
        amount = session["amount_total"],
        amount_refunded = 0,
        paid = pays,
        disputed = false,
    });
}
