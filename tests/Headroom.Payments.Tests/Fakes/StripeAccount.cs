using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>The fake's objects and events, and what customers, banks and time do to them. Each step is atomic to the API.</summary>
internal sealed class StripeAccount
{
    private readonly List<JsonObject> objects = [];
    private readonly List<string> events = [];
    private int ids;

    public DateTimeOffset Now { get; set; } = DateTimeOffset.Parse(TestServer.Start, CultureInfo.InvariantCulture);

    public bool DeclinesCards { get; set; }

    /// <summary>The last write to each session and subscription.</summary>
    public Dictionary<string, StripeCall> Requests { get; } = [];

    public JsonObject this[string? id] =>
        Atomically(() => objects.Find(each => each.Text("id") == id) ?? throw new StripeRefusal(404, "resource_missing", $"No such object: '{id}'"));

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
        current_period_end = (end ?? Now.AddMonths(1)).ToUnixTimeSeconds(),
    });

    public JsonObject Emit(string type, JsonObject subject) => Atomically(() =>
    {
        events.Add(JsonSerializer.Serialize(
            new { id = $"evt_{++ids}", @object = "event", api_version = "2026-10-28.endive", type, data = new { @object = subject } }));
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
        Emit("checkout.session.completed", session.With(new { status = "complete", payment_status = pays ? "paid" : "unpaid" }));
        return made.Text("id")!;
    });

    /// <summary>A bank debit arrives, days after its checkout.</summary>
    public void Settle(string session, string charge) => Atomically(() =>
    {
        this[charge].With(new { paid = true });
        return Emit("checkout.session.async_payment_succeeded", this[session].With(new { payment_status = "paid" }));
    });

    public void Update(string subscription, object fields) => Atomically(() => Emit("customer.subscription.updated", this[subscription].With(fields)));

    public void End(string subscription) => Atomically(() => Emit("customer.subscription.deleted", this[subscription].With(new { status = "canceled" })));

    public void FailPayment(string subscription) => Atomically(() =>
    {
        Update(subscription, new { status = "past_due" });
        var parent = new { type = "subscription_details", subscription_details = new { subscription } };
        return Emit("invoice.payment_failed", Add("invoice", "in", new { customer = this[subscription].Text("customer"), parent }));
    });

    public void Refund(string charge, long amount) =>
        Atomically(() => Emit("charge.refunded", this[charge].With(new { amount_refunded = (long)this[charge]["amount_refunded"]! + amount })));

    public string Dispute(string charge, long amount, string status = "needs_response") => Atomically(() =>
    {
        var payment = this[charge].With(new { disputed = true }).Text("payment_intent");
        return Emit("charge.dispute.created", Add("dispute", "dp", new { charge, payment_intent = payment, amount, status })).Text("id")!;
    });

    public void CloseDispute(string dispute, string status) => Atomically(() => Emit("charge.dispute.closed", this[dispute].With(new { status })));

    private JsonObject Subscribe(JsonObject session, bool pays)
    {
        var call = Requests[session.Text("id")!];
        DateTimeOffset? trialEnd = call.Number("subscription_data[trial_period_days]") is { } days ? Now.AddDays(days) : null;
        var items = call.Items("line_items").Select(line => Line(call[$"{line}[price]"], call.Number($"{line}[quantity]")!.Value, end: trialEnd)).ToList();
        return Emit("customer.subscription.created", Add("subscription", "sub", new
        {
            customer = session.Text("customer"),
            status = !pays ? "incomplete" : trialEnd is null ? "active" : "trialing",
            billing_cycle_anchor = (trialEnd ?? Now).ToUnixTimeSeconds(),
            cancel_at = (long?)null,
            cancel_at_period_end = false,
            metadata = call.Map("subscription_data[metadata]"),
            items = new { @object = "list", has_more = false, data = items },
        }));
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

    private T Atomically<T>(Func<T> step)
    {
        lock (this)
        {
            return step();
        }
    }
}
