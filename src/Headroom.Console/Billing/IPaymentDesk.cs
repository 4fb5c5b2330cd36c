namespace Headroom.WebConsole.Billing;

/// <summary>What the console asks of the payment provider on a tenant's behalf.</summary>
public interface IPaymentDesk
{
    BillingConfig Config { get; }

    Task<Reply<ProviderPage>> CheckoutAsync(Credential credential, string organization, CheckoutRequest request);

    Task<Reply<ProviderPage>> BuyCreditAsync(Credential credential, string organization, CreditPurchase purchase);

    Task<Reply<VerifyReply>> VerifyAsync(Credential credential, string organization, VerifyRequest request);

    Task<Reply<ProviderPage>> OpenPortalAsync(Credential credential, string organization, PortalRequest request);

    Task<Reply<BillingOverview>> ChangePlanAsync(Credential credential, string organization, PlanChange change);

    Task<Reply<BillingOverview>> CancelAsync(Credential credential, string organization);

    Task<Reply<BillingOverview>> ResumeAsync(Credential credential, string organization);
}
