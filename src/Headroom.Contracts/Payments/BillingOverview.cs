using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>An organization's subscription with its quotas.</summary>
/// <param name="Organization">Its name.</param>
/// <param name="Subscription">Null if it has none.</param>
/// <param name="Plan">The plan that it subscribes to, else the default plan, else null.</param>
/// <param name="Payer">Null until a payment provider knows it.</param>
/// <param name="Quotas">Its limits and their use.</param>
public sealed record BillingOverview(
    string Organization,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] SubscriptionReply? Subscription,
    Offer? Plan,
    PayerReply? Payer,
    IReadOnlyList<QuotaRow> Quotas)
{
    /// <summary>The same as the payer's trouble, but also there for an organization that has no payer.</summary>
    public string? Trouble { get; init; }
}

/// <summary>Who an organization is to the payment provider.</summary>
/// <param name="Provider"><c>stripe</c> or <c>whmcs</c>.</param>
/// <param name="Customer">The id of the Stripe customer or the WHMCS client.</param>
/// <param name="Subscription">The id of the latest Stripe subscription or WHMCS service.</param>
/// <param name="Running">Whether that is in force: if so it can be changed, and if not a checkout starts another.</param>
/// <param name="Trouble">A problem with its payments that a person must look into.</param>
public sealed record PayerReply(string Provider, string Customer, string? Subscription, bool Running, string? Trouble);

/// <summary>
/// An organization's limits and their use. <paramref name="PublicIps"/> repeats the overall row of <c>public-ips</c>, if there is one.
/// </summary>
public sealed record QuotaUsage(string Organization, IReadOnlyList<QuotaRow> Quotas, QuotaRow? PublicIps);

/// <summary>Whether an organization is held to limits.</summary>
/// <param name="Organization">Its name.</param>
/// <param name="Exists">Whether any resource has a limit.</param>
/// <param name="Enforced">Whether going over one of them is refused.</param>
/// <param name="Plan">The plan whose limits apply: the floor while it is suspended.</param>
/// <param name="Status">The subscription's status, if it has one.</param>
/// <param name="Over">The limits that it is over now.</param>
public sealed record QuotaStatus(
    string Organization, bool Exists, bool Enforced, string? Plan, string? Status, IReadOnlyList<LimitViolation> Over);
