using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Payments;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;
using Headroom.Engine.Limits;
using Headroom.Engine.Plans;

namespace Headroom.Engine.Payments;

/// <summary>What a tenant's billing page shows, whichever provider takes payment.</summary>
public static class BillingOperations
{
    public static Operation<IReadOnlyList<Offer>> Plans() => Offers(catalog => catalog.Plans.Values);

    public static Operation<IReadOnlyList<Offer>> Addons() => Offers(catalog => catalog.Addons.Values);

    public static Operation<BillingOverview> Overview(string scope) =>
        Operation.InOrganization(scope, Permission.Read, organization => Reply.Ok(Show(organization))).SlowWhen(QuotaView.HasPerLimits);

    /// <summary>Links an organization that was a provider's customer before Headroom knew of it.</summary>
    public static Operation<BillingOverview> AssignCustomer(
        string scope, PaymentProvider provider, CustomerRequest request, Action<Organization> onAssigned) =>
        Operation.InOrganization(scope, Permission.Operate, organization =>
        {
            Payers.Assign(organization, provider, Names.Id(request.Id, "id"));
            onAssigned(organization);
            AutomaticPayments.RetryUnsent(organization.Account);
            AutomaticPayments.Review(organization.Account);
            return Reply.Then(Overview(scope));
        }).Audited("billing.customer");

    /// <inheritdoc cref="Payers.Unlink"/>
    public static Operation<BillingOverview> UnlinkCustomer(string scope) =>
        Operation.InOrganization(scope, Permission.Operate, organization =>
        {
            Payers.Unlink(organization);
            AutomaticPayments.Review(organization.Account);
            return Reply.Then(Overview(scope));
        }).Audited("billing.unlink");

    internal static Plan? PlanOf(Organization organization) =>
        organization.Subscription is { } subscription ? organization.Catalog.Plans[subscription.Plan] : organization.Catalog.DefaultPlan;

    private static Operation<IReadOnlyList<Offer>> Offers(Func<Catalog, IEnumerable<Product>> products) =>
        Operation.Global(Permission.Read, platform =>
        {
            var offered = products(platform.Catalog).Where(each => each.IsOffered).OrderBy(each => each.Price);
            return Reply.Ok<IReadOnlyList<Offer>>([.. offered.Select(each => Show(platform, each))]);
        });

    private static BillingOverview Show(Organization organization) => Show(organization, AutomaticPayments.TroubleOf(organization));

    private static BillingOverview Show(Organization organization, string? trouble) => new(
        organization.Name.Text,
        SubscriptionOperations.Show(organization),
        PlanOf(organization) is { } plan ? Show(organization.Platform, plan) : null,
        Payers.Find(organization) is { Provider: { } provider } payer
            ? new(provider.Name, payer.Customer, payer.Subscription?.Id, organization.FindPaidSubscription() is not null, trouble)
            : null,
        QuotaOperations.Rows(organization.Root))
    {
        Trouble = trouble,
    };

    private static Offer Show(Platform platform, Product product)
    {
        var limits = LimitEntries.Show(platform.Catalog, product.Limits) ?? [];
        var title = product.DisplayName ?? product.Name;
        var offer = new Offer(product.Name, title, product.Description, product.Price?.Show(), platform.Settings.Currency, limits);
        return product is not Plan plan ? offer : offer with
        {
            Interval = plan.Interval.ToString(),
            Features = [.. plan.Features],
            Recommended = plan.Recommended,
            TrialDays = plan.TrialDays,
        };
    }
}
