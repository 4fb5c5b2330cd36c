using Headroom.Core.Alerts;
using Headroom.Core.Notifications;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Notifications;

/// <summary>The mail for one type of alert.</summary>
/// <param name="Type">The alert's type, and the template's name.</param>
/// <param name="Sample">Sample details for previews. Their names are the variables that the template may use.</param>
/// <param name="BuiltIn">The template that applies until an operator changes it.</param>
internal sealed record MailType(string Type, (string Name, string Value)[] Sample, MailTemplate BuiltIn)
{
    private static readonly (string, string)[] PolicySample =
    [
        ("policy", "budget"), ("watch", "cost"), ("period", "month"), ("threshold", "500"), ("value", "512.4"),
        ("actions", "notify,block-new"), ("offering", "gpu"),
    ];

    private static readonly (string, string)[] RequestSample =
    [
        ("request", "more-cpu"), ("resource", "cpu"), ("value", "64"), ("whose", "user=ann"), ("reason", "A load test in March."),
        ("note", "Until the end of March."), ("email", "admin@example.com"),
    ];

    private static readonly (string, string)[] PaymentSample =
    [
        ("kind", "collection"), ("amount", "42.5"), ("invoice", "1A2B3C4D-00007"), ("reason", "Your card was declined."),
        ("paymentUrl", "https://pay.example/invoice"),
    ];

    public static IReadOnlyList<MailType> All { get; } =
    [
        new(
            AlertTypes.BillingTrouble,
            [("customer", "cus_123"), ("trouble", "Both sub_2 and sub_1 are being paid for. The first applies; cancel one in Stripe.")],
            new("The payments of {{ account }} need attention", """
                On {{ time }}, Headroom found this for {{ account }}{% if customer %}, the Stripe customer {{ customer }}{% endif %}:

                {{ trouble }}
                """)),
        new(AlertTypes.CreditEmpty, CreditSample("-0.25", locked: true), new("{{ account }} has run out of credit", """
            The credit of {{ account }} ran out on {{ time }}. The balance is {{ balance }}.
            {% if locked %}
            The account is locked: nothing can be started or enlarged, and what is running is still charged.
            Adding credit unlocks it at once.
            {% endif %}
            """)),
        new(AlertTypes.CreditLow, CreditSample("19.5", locked: false), new("Credit is running low for {{ account }}", """
            The balance of {{ account }} fell below {{ threshold }} on {{ time }}. It is {{ balance }}.
            """)),
        new(AlertTypes.CreditRestored, CreditSample("99.75", locked: false), new("{{ account }} is back in service", """
            Since {{ time }}, credit no longer holds {{ account }} back. The balance is {{ balance }}.
            """)),
        new(AlertTypes.PaymentFailed, PaymentSample, new("A payment for {{ account }} failed", """
            {% if kind == "top_up" %}The automatic top-up of {{ amount }} for {{ account }} failed on {{ time }}.
            {{ reason }}

            It will be tried again later. To keep the balance up meanwhile, buy credit, which also saves the card that you pay with.
            {% else %}The payment of {{ amount }} for invoice {{ invoice }} of {{ account }} failed on {{ time }}.
            {{ reason }}

            {% if paymentUrl %}You can pay it at {{ paymentUrl }}{% else %}You can pay it by buying credit.{% endif %}
            {% endif %}
            """)),
        new(AlertTypes.PolicyCleared, PolicySample, new("The policy {{ policy }} has cleared for {{ scope }}", """
            Since {{ time }}, the policy {{ policy }} no longer acts on {{ scope }}.
            """)),
        new(AlertTypes.PolicyFired, PolicySample, new("The policy {{ policy }} has fired for {{ scope }}", """
            The policy {{ policy }}{% if offering %} of the offering {{ offering }}{% endif %} fired for {{ scope }} on {{ time }}.
            {% if value %}
            It watches {{ watch }} ({{ period }}), which is at {{ value }}, above {{ threshold }}.
            {% endif %}
            Actions: {{ actions | join: ", " }}
            """)),
        new(
            AlertTypes.QuotaThreshold,
            [("resource", "cpu"), ("selector", "region=eu"), ("used", "26"), ("limit", "32")],
            new(
                "{{ scope }} is close to its limit of {{ resource }}",
                "On {{ time }}, {{ scope }} was using {{ used }} of its limit of {{ limit }} for {{ resource }}"
                + "{% if selector %} ({{ selector }}){% endif %}.")),
        new(AlertTypes.RequestApproved, RequestSample, new("Approved: more {{ resource }} for {{ scope }}", """
            The request {{ request }}, to raise the limit on {{ resource }} in {{ scope }}{% if whose %} ({{ whose }}){% endif %}
            to {{ value }}, was approved on {{ time }}.
            {% if note %}
            Note: {{ note }}
            {% endif %}
            """)),
        new(AlertTypes.RequestCreated, RequestSample, new("{{ account }} asks for more {{ resource }}", """
            On {{ time }}, {{ account }} asked to raise the limit on {{ resource }} in {{ scope }} to {{ value }}.
            {% if whose %}The limit is that of {{ whose }}.{% endif %}

            Request: {{ request }}
            Reason: {{ reason }}
            """)),
        new(AlertTypes.RequestDeclined, RequestSample, new("Declined: more {{ resource }} for {{ scope }}", """
            The request {{ request }}, to raise the limit on {{ resource }} in {{ scope }}{% if whose %} ({{ whose }}){% endif %}
            to {{ value }}, was declined on {{ time }}.
            {% if note %}
            Note: {{ note }}
            {% endif %}
            """)),
        new(
            AlertTypes.StatementReady,
            [("from", "2026-01-01T00:00:00Z"), ("to", "2026-02-01T00:00:00Z"), ("balance", "65.2")],
            new("Statement for {{ account }}, {{ month }}", """
                Statement for {{ account }}, {{ month }}

                {% for line in lines %}{{ line.resource }}: {{ line.cost }} for {{ line.quantity }}
                {% else %}Nothing was charged.
                {% endfor %}
                Opening balance: {{ openingBalance }}
                Credit added: {{ credits }}
                Credit lapsed: {{ lapses }}
                Charges: {{ total }}
                Closing balance: {{ closingBalance }}
                """)),
        new(
            AlertTypes.TopUpStopped,
            [("cause", "monthly_max"), ("monthlyMax", "500")],
            new("Automatic top-up has stopped for {{ account }}", """
                Credit is low for {{ account }}, and since {{ time }} it is no longer topped up.
                {% if cause == "refund" %}
                A payment was refunded or disputed, so automatic top-up was switched off. Set it again if you still want it.
                {% else %}
                Another top-up would pass the monthly maximum of {{ monthlyMax }}. Raise it or buy credit, or wait for the next month.
                {% endif %}
                """)),
        new(
            AlertTypes.TrialEnding,
            [("plan", "pro"), ("trialEndsAt", "2026-02-04T00:00:00Z"), ("fallback", "free")],
            new("The trial of {{ account }} ends soon", """
            {{ account }} is trying the plan {{ plan }}, and the trial ends on {{ trialEndsAt }}.
            {% if fallback %}
            Unless the subscription is paid for from then on, it moves to the plan {{ fallback }}.
            {% else %}
            Unless the subscription is paid for from then on, it is suspended.
            {% endif %}
            """)),
    ];

    /// <summary>A mail that reports the balance may also include the month's statement.</summary>
    public bool HasStatement => Array.Exists(Sample, detail => detail.Name == "balance");

    public static MailType Named(string name) =>
        All.FirstOrDefault(kind => kind.Type == name) ?? throw Refusal.NotFound("e-mail template", name).AsException();

    public MailTemplate Template(Platform platform) => MailTemplates.Find(platform, Type) ?? BuiltIn;

    private static (string, string)[] CreditSample(string balance, bool locked) =>
        [("balance", balance), ("threshold", "20"), ("locked", locked ? "true" : "false")];
}
