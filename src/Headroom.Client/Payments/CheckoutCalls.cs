namespace Headroom.Client;

/// <summary>Buying plans, add-ons and credit. The server has these routes only if its payment provider can do what they ask.</summary>
public static class CheckoutCalls
{
    private const string Subscription = $"{Paths.Billing}/organization-subscription";

    /// <summary>Starts the purchase of a plan, and gives the provider's page to send the customer to.</summary>
    public static Task<Result<ProviderPage>> StartCheckoutAsync(
        this HeadroomClient client, string organization, CheckoutRequest checkout, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<ProviderPage>(HttpMethod.Post, Subscription, organization, checkout, cancellationToken);

    /// <summary>Starts the purchase of credit, and gives the provider's page.</summary>
    public static Task<Result<ProviderPage>> BuyCreditAsync(
        this HeadroomClient client, string organization, CreditPurchase purchase, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<ProviderPage>(HttpMethod.Post, $"{Paths.Billing}/credit", organization, purchase, cancellationToken);

    /// <summary>Asks the provider how a checkout ended, without waiting for its webhook.</summary>
    public static Task<Result<VerifyReply>> VerifyCheckoutAsync(
        this HeadroomClient client, string organization, string sessionId, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<VerifyReply>(
            HttpMethod.Post, $"{Paths.Billing}/verify-checkout", organization, new VerifyRequest(sessionId), cancellationToken);

    /// <summary>Gives the provider's page for payment methods and receipts.</summary>
    public static Task<Result<ProviderPage>> OpenCustomerPortalAsync(
        this HeadroomClient client, string organization, string? returnUrl = null, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<ProviderPage>(
            HttpMethod.Post, $"{Paths.Billing}/customer-portal", organization, new PortalRequest(returnUrl), cancellationToken);

    /// <summary>Changes a paid subscription's plan.</summary>
    public static Task<Result<BillingOverview>> ChangePlanAsync(
        this HeadroomClient client, string organization, PlanChange change, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(HttpMethod.Put, Subscription, organization, change, cancellationToken);

    /// <summary>Ends a paid subscription with its period.</summary>
    public static Task<Result<BillingOverview>> CancelSubscriptionAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(HttpMethod.Delete, Subscription, organization, null, cancellationToken);

    /// <summary>Takes back a cancellation.</summary>
    public static Task<Result<BillingOverview>> ResumeSubscriptionAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(HttpMethod.Post, $"{Subscription}/resume", organization, null, cancellationToken);

    /// <summary>Buys an add-on.</summary>
    public static Task<Result<BillingOverview>> AddAddonAsync(
        this HeadroomClient client, string organization, AddonChange addon, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(HttpMethod.Post, $"{Subscription}/addons", organization, addon, cancellationToken);

    /// <summary>Gives up an add-on; with <paramref name="confirm"/>, even if what is in use would no longer fit.</summary>
    public static Task<Result<BillingOverview>> RemoveAddonAsync(
        this HeadroomClient client, string organization, string id, bool confirm = false,
        CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(
            HttpMethod.Delete, $"{Subscription}/addons/{Paths.Segment(id)}".With("confirm", confirm), organization, null,
            cancellationToken);

    /// <summary>Binds an organization to a customer that the provider already has.</summary>
    public static Task<Result<BillingOverview>> LinkCustomerAsync(
        this HeadroomClient client, string organization, string customerId, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(
            HttpMethod.Put, $"{Paths.Billing}/customer", organization, new CustomerRequest(customerId), cancellationToken);

    /// <summary>Parts an organization from its customer at the provider.</summary>
    public static Task<Result<BillingOverview>> UnlinkCustomerAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(HttpMethod.Delete, $"{Paths.Billing}/customer", organization, null, cancellationToken);

    /// <summary>Makes Stripe's products and prices match the plans and add-ons.</summary>
    public static Task<Result<Page<SyncedPrice>>> SyncStripePricesAsync(
        this HeadroomClient client, bool dryRun = false, CancellationToken cancellationToken = default) =>
        client.SendAsync<Page<SyncedPrice>>(new(HttpMethod.Post, $"{Paths.Billing}/stripe/sync".With("dryRun", dryRun)), cancellationToken);
}
