using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Billing;
using Headroom.Engine.Payments;

namespace Headroom.Engine.Views;

/// <summary>A tariff that applies now.</summary>
/// <param name="Tariff">Its definition.</param>
/// <param name="Included">How much it gives free of charge, if any.</param>
/// <param name="Used">What its free part and tiers go by. Null if it has neither, or the caller can't see the whole organization.</param>
/// <param name="Tier">The index of the tier that the next unit falls in.</param>
public sealed record PriceRow(TariffDefinition Tariff, Amount? Included, Amount? Used, int? Tier);

/// <summary>An organization's prices, and the end of its billing period if the caller may know it.</summary>
public sealed record PriceSheet(IReadOnlyList<PriceRow> Prices, DateTimeOffset? PeriodEnd);

/// <summary>What a plan gives besides its limits. <paramref name="Fallback"/> is the title of the plan that follows it.</summary>
public sealed record PlanTerms(RenewingCredit? Credit, string? Fallback, IReadOnlyList<(string Resource, Amount Amount)> Included);

/// <summary>The credit of an organization's plan and add-ons, with the ids of those credits that have something left.</summary>
public sealed record PlanCredit(RenewingCredit Terms, Money Left, DateTimeOffset RenewsAt, IReadOnlyList<string> Ids);

/// <summary>Reads of what an organization pays, and of what it gets without paying more.</summary>
public static class PriceViews
{
    public static Operation<PriceSheet> Prices(string scope) => Operation.In(scope, Permission.Read, node =>
    {
        var organization = node.Organization;
        var seesAll = node.Platform.Caller.Sees(organization.Name);
        PriceRow Show(Tariff tariff, bool isOwn)
        {
            var used = seesAll && (tariff.IsTiered || tariff.Free.IsPositive) ? Allowances.UsedUnder(organization, tariff) : (Amount?)null;
            return new(
                TariffKind.Show(tariff, isOwn ? organization.Name : null),
                tariff.Free.IsPositive ? tariff.Free : null,
                used,
                used is { } total ? tariff.TierAfter(total) : null);
        }

        var prices = organization.Pricing.ValidAt(node.Now).Select(each => Show(each.Tariff, each.IsOwn));
        return Reply.Ok(new PriceSheet([.. prices], seesAll ? PeriodEnd(organization) : null));
    }).Slow();

    /// <summary>The terms that this organization would have on each plan that is on offer, and on its own plan, by name.</summary>
    public static Operation<Dictionary<string, PlanTerms>> Plans(string scope) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
        {
            var own = BillingOperations.PlanOf(organization)?.Name;
            var plans = organization.Catalog.Plans.Values.Where(plan => plan.IsOffered || plan.Name == own);
            return Reply.Ok(plans.ToDictionary(plan => plan.Name, plan => TermsOf(organization, plan)));
        }).Slow();

    public static Operation<PlanCredit> Credit(string scope) => Operation.InOrganization(scope, Permission.Read, organization =>
    {
        var wallet = organization.Account.Wallet;
        var ids = wallet.Lots.Where(lot => lot.IsFromPlan).Select(lot => lot.Credit);
        return Reply.Ok(new PlanCredit(Allowances.PlanCredit(organization), wallet.PlanCredit, PeriodEnd(organization), [.. ids]));
    });

    private static DateTimeOffset PeriodEnd(Organization organization) =>
        organization.Root.PeriodAt(PeriodKind.Billing, organization.Now).End.ToDateTimeOffset();

    private static PlanTerms TermsOf(Organization organization, Plan plan)
    {
        var (catalog, pricing) = (organization.Catalog, organization.Pricing with { Plan = plan.Name });
        var included = from resource in catalog.Resources.Values
                       let amount = pricing.IncludedOf(resource, organization.Now)
                       where amount is not null
                       select (resource.Name, amount.Value);
        return new(plan.Credit, plan.Fallback is { } next ? catalog.Plans[next]?.DisplayName ?? next : null, [.. included]);
    }
}
