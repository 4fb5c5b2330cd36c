using Headroom.Core.Scopes;
using Headroom.Engine.KubeDc;
using Headroom.Engine.Payments;
using Headroom.Server.Payments;
using static Microsoft.AspNetCore.Http.HttpMethods;

namespace Headroom.Server.KubeDc;

/// <summary>
/// Kube-DC's billing routes. Those that take payment or change a subscription exist only with a provider that serves them.
/// </summary>
internal static class BillingRoutes
{
    private const string Billing = "/api/billing";
    private const string Subscription = Billing + "/organization-subscription";
    private const string Quota = "/api/manage-organization/projects/{id}/quota";

    public static void MapBilling(this Api api)
    {
        var gateway = api.App.Services.GetRequiredService<IPaymentGateway>();
        var config = new BillingConfig(gateway.Provider?.Name ?? PaymentSetup.NoProvider, gateway.Features);
        var routes = new TenantRoutes(api.Group("Billing"));
        api.Get(Billing + "/config", "Who takes payment, and what a tenant can do", _ =>
            Operation.Global(Permission.Read, _ => Reply.Ok(config)));
        MapReads(routes);
        MapProjectQuotas(routes);
        if (gateway.Provider is { } provider)
        {
            routes.Run(Put, Billing + "/customer", "Name an organization's customer at the provider",
                (TenantCall tenant, CustomerRequest body) =>
                    BillingOperations.AssignCustomer(tenant.Organization, provider, body, gateway.OnCustomerAssigned));
        }

        MapPurchases(routes, gateway);
        if (gateway.Features.Changes)
        {
            MapChanges(routes, gateway);
        }

        api.App.Services.GetService<ProviderRoutes>()?.Map(api);
    }

    private static void MapReads(TenantRoutes routes)
    {
        routes.Shared(Billing + "/plans", "The plans on offer, cheapest first", BillingOperations.Plans());
        routes.Shared(Billing + "/addons", "The add-ons on offer, cheapest first", BillingOperations.Addons());
        routes.Run(Get, Subscription, "The subscription, with quotas", tenant => BillingOperations.Overview(tenant.Organization));
        routes.Run(Get, Billing + "/quota-usage", "Limits and their use", tenant => KubeDcOperations.Usage(tenant.Organization));
        routes.Run(Get, Billing + "/quota-status", "Whether limits exist and are enforced", tenant =>
            KubeDcOperations.Status(tenant.Organization));
        routes.Run(Post, Billing + "/simulate-downgrade", "Whether what is in use fits another plan",
            (TenantCall tenant, PlanChoice choice) => KubeDcOperations.SimulateDowngrade(tenant.Organization, choice))
            .Named("simulateDowngrade");
    }

    private static void MapProjectQuotas(TenantRoutes routes)
    {
        static string Project(TenantCall tenant) => $"{tenant.Organization}:{tenant.Call["id"]}";

        routes.Run(Get, Quota, "What limits a project", tenant => ProjectQuotaOperations.Get(Project(tenant)))
            .Named("getProjectQuota");
        routes.Run(Put, Quota, "Set a project's own quota", (TenantCall tenant, ProjectQuotaRequest request) =>
            ProjectQuotaOperations.Put(Project(tenant), request)).Named("putProjectQuota");
        routes.Run(Delete, Quota, "Remove a project's own quota", tenant => ProjectQuotaOperations.Delete(Project(tenant)))
            .Named("deleteProjectQuota");
    }

    private static void MapPurchases(TenantRoutes routes, IPaymentGateway gateway)
    {
        if (gateway.Features.Checkout)
        {
            routes.Ask(Post, Subscription, "Start a checkout for a subscription", (TenantCall tenant, CheckoutRequest request) =>
                gateway.CheckoutAsync(tenant.Credential, tenant.Organization, request)).Named("startCheckout");
        }

        if (gateway.Features.Credit)
        {
            routes.Ask(Post, Billing + "/credit", "Start a checkout for prepaid credit", (TenantCall tenant, CreditPurchase purchase) =>
                gateway.BuyCreditAsync(tenant.Credential, tenant.Organization, purchase)).Named("buyCredit");
        }

        if (gateway.Features.Checkout || gateway.Features.Credit)
        {
            routes.Ask(Post, Billing + "/verify-checkout", "Ask how a checkout went, and apply it",
                (TenantCall tenant, VerifyRequest request) => gateway.VerifyAsync(tenant.Credential, tenant.Organization, request))
                .Named("verifyCheckout");
        }

        if (gateway.Features.Portal)
        {
            routes.Ask(Post, Billing + "/customer-portal", "Open the provider's customer portal",
                (TenantCall tenant, PortalRequest request) => gateway.OpenPortalAsync(tenant.Credential, tenant.Organization, request))
                .Named("openCustomerPortal");
        }
    }

    private static void MapChanges(TenantRoutes routes, IPaymentGateway gateway)
    {
        routes.Ask(Put, Subscription, "Change the plan, with proration", (TenantCall tenant, PlanChange change) =>
            gateway.ChangePlanAsync(tenant.Credential, tenant.Organization, change)).Named("changePlan");
        routes.Ask(Delete, Subscription, "Cancel at the period's end", tenant =>
            gateway.SetCancelingAsync(tenant.Credential, tenant.Organization, canceling: true)).Named("cancelSubscription");
        routes.Ask(Post, Subscription + "/resume", "Undo a cancellation", tenant =>
            gateway.SetCancelingAsync(tenant.Credential, tenant.Organization, canceling: false)).Named("resumeSubscription");
        routes.Ask(Post, Subscription + "/addons", "Set how many of an add-on there are", (TenantCall tenant, AddonChange change) =>
            gateway.SetAddonAsync(tenant.Credential, tenant.Organization, change)).Named("setSubscriptionAddon");
        routes.Ask(Delete, Subscription + "/addons/{id}", "Remove an add-on", tenant =>
                gateway.SetAddonAsync(tenant.Credential, tenant.Organization, new(tenant.Call["id"], 0, tenant.Call.Flag("confirm"))))
            .Query(new QueryParameter("confirm", "Go on even if what is in use would not fit.", "boolean"))
            .Named("removeSubscriptionAddon");
        routes.Ask(Delete, Billing + "/customer", "Unlink an organization from its customer at the provider", tenant =>
            gateway.UnlinkAsync(tenant.Credential, tenant.Organization)).Needs(Permission.Operate);
    }
}
