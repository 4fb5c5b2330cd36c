using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>How far an organization is into what its plan and its prices include.</summary>
public static class Allowances
{
    /// <summary>
    /// What a tariff's free part and tiers go by: the use in this billing period, or how much of an allocation is granted now.
    /// It may have to count the period's usage first, so it belongs on a snapshot.
    /// </summary>
    public static Amount UsedUnder(Organization organization, Tariff tariff)
    {
        var (resource, now) = (tariff.Resource, organization.Now);
        if (tariff.Per is null)
        {
            var totals = TierCounter.Load(organization, resource, now, dependsOnThem: true)?.List() ?? [];
            return totals.FirstOrDefault(total => total.Selector == tariff.Selector).Used;
        }

        return organization.Account.Accrual.Priced
            .Where(each => each.Resource == resource
                && organization.Pricing.Match(resource, each.Class, isAllocation: true, now).Tariffs.Any(listed => listed.Tariff == tariff))
            .Aggregate(Amount.Zero, (sum, each) => sum + each.Granted);
    }

    /// <summary>The credit that its plan and add-ons give in each billing period.</summary>
    public static RenewingCredit PlanCredit(Organization organization) =>
        PlanCredits.TermsOf(organization, organization.Subscription, organization.Now);
}
