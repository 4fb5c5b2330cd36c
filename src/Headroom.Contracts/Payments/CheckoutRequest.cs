namespace Headroom.Contracts;

/// <summary>Starts a subscription. A return address is a path on this server, or an address at an origin that it was set up with.</summary>
public sealed record CheckoutRequest : PlanChoice
{
    /// <summary>Go on even if the organization uses more than it would be allowed.</summary>
    public bool Confirm { get; init; }

    /// <summary>Where to return after paying. The query parameter <c>session_id</c> is added to it.</summary>
    public string? SuccessUrl { get; init; }

    /// <summary>Where to return without paying.</summary>
    public string? CancelUrl { get; init; }
}

/// <summary>Buys prepaid credit. The return addresses are as in a <see cref="CheckoutRequest"/>.</summary>
public sealed record CreditPurchase(Quantity Amount, string? SuccessUrl = null, string? CancelUrl = null);

/// <summary>The provider's page to send the browser to. A checkout also has a <paramref name="SessionId"/>.</summary>
public sealed record ProviderPage(string Url, string? SessionId = null);

/// <summary>Asks how a checkout went.</summary>
public sealed record VerifyRequest(string SessionId);

/// <summary>How a checkout went.</summary>
/// <param name="Status"><c>open</c>, <c>complete</c> or <c>expired</c>.</param>
/// <param name="Paid">False for a complete one while a slow payment, such as a bank debit, is under way.</param>
/// <param name="Overview">The organization, with all that was paid for so far.</param>
public sealed record VerifyReply(string Status, bool Paid, BillingOverview Overview);

/// <summary>Opens the provider's page for payment methods and invoices.</summary>
public sealed record PortalRequest(string? ReturnUrl = null);

/// <summary>Moves to another plan.</summary>
/// <param name="Plan">Its name.</param>
/// <param name="Addons">Omitted, they stay as they are.</param>
/// <param name="Confirm">Go on even if the organization uses more than it would be allowed.</param>
public sealed record PlanChange(string Plan, IReadOnlyList<AddonChoice>? Addons = null, bool Confirm = false);

/// <summary>Sets how many of an add-on the organization has in all, so it is safe to repeat. Zero removes it.</summary>
public sealed record AddonChange(string Id, int Quantity = 1, bool Confirm = false);

/// <summary>Names the Stripe customer or WHMCS client that an existing organization belongs to.</summary>
public sealed record CustomerRequest(string Id);

/// <summary>One price in Stripe.</summary>
/// <param name="Product">What it is for: <c>plan/NAME</c> or <c>addon/NAME</c>.</param>
/// <param name="Interval">How often it is charged.</param>
/// <param name="PriceId">Null in a dry run for one that would be made.</param>
/// <param name="Change"><c>created</c>, <c>updated</c> or <c>unchanged</c>.</param>
public sealed record SyncedPrice(string Product, string Interval, string? PriceId, string Change);
