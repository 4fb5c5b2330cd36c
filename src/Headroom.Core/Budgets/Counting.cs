using Headroom.Core.Billing;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Budgets;

/// <summary>
/// What usage and claims add to the resources that are counted from them. From here on those are ordinary amounts, and are limited,
/// held and recorded like any other.
/// </summary>
internal static class Counting
{
    /// <summary>What priced usage adds. Spend is the step of the account's running total, so it equals the charges exactly.</summary>
    public static Map<Amount> OfUsage(Organization organization, Map<Amount> amounts, Map<string> labels, Seq<PricedUsage> priced)
    {
        var costs = Map<Amount>.Empty;
        foreach (var each in priced)
        {
            if (organization.Catalog.CountsOf(each.Resource).Count > 0)
            {
                var charged = organization.State.Accrual?.Charged[each.Resource] ?? default;
                costs = costs.With(each.Resource, Amount.Nearest((charged + each.Cost).Since(charged).Cost.Nanos));
            }
        }

        return Sum(organization.Catalog, amounts, labels, isHourly: false, costs);
    }

    /// <summary>The claim with what it adds, if it takes the place of <paramref name="previous"/>.</summary>
    public static Claim WithCounts(Organization organization, Claim claim, Claim? previous)
    {
        claim = WithHourly(organization.Catalog, claim);
        if (claim.Phase != Phase.Held)
        {
            return claim;
        }

        // Renewing or shrinking a hold must pass, though other holds or a new price may have made it dearer since.
        if (previous is { Phase: Phase.Held } && previous.HoldsSameAs(claim))
        {
            return claim with { Counted = previous.Counted, Quoted = previous.Quoted };
        }

        var quoted = Quote(organization, claim, previous);
        var counted = Sum(organization.Catalog, claim.Resources, claim.Labels, isHourly: false, quoted);
        if (previous is { Phase: Phase.Held } && claim.IsWithin(previous))
        {
            (counted, quoted) = (AtMost(counted, previous.Counted), AtMost(quoted, previous.Quoted));
        }

        return claim with { Counted = OrNull(counted), Quoted = OrNull(quoted) };
    }

    /// <summary>The claim with what an hour of its allocations adds by the present definitions.</summary>
    public static Claim WithHourly(Catalog catalog, Claim claim)
    {
        var hourly = OrNull(Sum(catalog, claim.Resources, claim.Labels, isHourly: true, Map<Amount>.Empty));
        return Equals(hourly, claim.Hourly) ? claim : claim with { Hourly = hourly };
    }

    private static Map<Amount> Sum(Catalog catalog, Map<Amount> amounts, Map<string> labels, bool isHourly, Map<Amount> costs)
    {
        var sums = Map<Amount>.Empty;
        foreach (var (source, amount) in amounts)
        {
            foreach (var (counted, rule) in catalog.CountsOf(source))
            {
                if (rule.IsHourly == isHourly && rule.Matches(labels)
                    && (rule.Weight is null ? costs[source] : rule.Weigh(amount)) is { IsZero: false } added)
                {
                    sums = sums.Plus(counted.Name, added);
                }
            }
        }

        return sums;
    }

    // Each estimate is priced on top of what is used and of all other holds.
    private static Map<Amount> Quote(Organization organization, Claim hold, Claim? previous)
    {
        var (quoted, pricing) = (Map<Amount>.Empty, organization.Pricing);
        foreach (var source in hold.Resources.Keys.Where(name => organization.Catalog.CountsOf(name).Any(each => each.Rule.Weight is null)))
        {
            var others = (organization.State.Accrual?.Priced ?? []).With(pricing, previous, -1);
            var price = UsagePricing.OfEstimates(organization, source, others.With(pricing, hold, 1))
                - UsagePricing.OfEstimates(organization, source, others);
            quoted = price.Sign > 0 ? quoted.With(source, Amount.Nearest(price.Ceiling.Nanos)) : quoted;
        }

        return quoted;
    }

    private static Map<Amount> AtMost(Map<Amount> amounts, Map<Amount>? bounds) => Map<Amount>.From(amounts
        .Where(each => bounds?.Has(each.Key) == true)
        .Select(each => KeyValuePair.Create(each.Key, Amount.Min(each.Value, bounds![each.Key]))));

    private static Map<Amount>? OrNull(Map<Amount> amounts) => amounts.Count == 0 ? null : amounts;
}
