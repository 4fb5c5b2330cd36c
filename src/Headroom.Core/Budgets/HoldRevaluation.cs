using Headroom.Core.Billing;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Budgets;

/// <summary>
/// A hold counts toward spend at the price that it had when it was made. Under tiers that price moves with all that is used and held
/// later. So an organization's overall spend goes by what its holds are worth together now, and its budget holds in whatever order
/// they settle.
/// </summary>
internal static class HoldRevaluation
{
    /// <summary>What to add to the amount that an organization's holds are counted at, to get what they are worth now.</summary>
    public static Amount Of(Organization organization, Resource counted, Amount held) =>
        Of(organization, counted, held, organization.State.Accrual?.Priced ?? [], []);

    /// <summary>Has claims that replace others checked at what all holds are worth before and after.</summary>
    public static void Apply(Organization organization, CounterChanges changes, ReadOnlySpan<Claim?> removed, ReadOnlySpan<Claim> added)
    {
        List<string>? sources = null;
        foreach (var hold in added)
        {
            if ((hold.Phase == Phase.Held || hold.Hourly is not null) && organization.HasTariffs)
            {
                (sources ??= []).AddRange(hold.Resources.Keys);
            }
        }

        if (sources is not null)
        {
            var after = (organization.State.Accrual?.Priced ?? []).Replacing(organization.Pricing, removed, added);
            Apply(organization, changes, sources, after, []);
        }
    }

    /// <summary>Has usage checked at its price on top of the holds, which it may make dearer.</summary>
    public static void Apply(Organization organization, CounterChanges changes, UsageEvent usage, Seq<PricedUsage> priced)
    {
        if (organization.State.Accrual?.Priced is { } held && held.Any(each => each.Held.IsPositive))
        {
            Apply(organization, changes, usage.Resources.Keys, held.With(organization.Pricing, usage.AsHold(), 1), priced);
        }
    }

    private static void Apply(
        Organization organization, CounterChanges changes, IEnumerable<string> sources, Seq<PricedAmount> after, Seq<PricedUsage> used)
    {
        // A budget's holds stand in the way of all its sources, also of those that count by weight.
        var affected = sources.SelectMany(source => organization.Catalog.CountsOf(source)).Where(each => each.Counted.Counts.Any(Follows));
        foreach (var counted in affected.Select(each => each.Counted).DistinctBy(counted => counted.Name))
        {
            var change = changes.OverallOf(organization.Root, counted);
            var held = change.Before.Held;
            change.Revaluation = (Of(organization, counted, held), Of(organization, counted, held + change.Change.Held, after, used));
        }
    }

    // Usage that is among the holds has its own cost counted already.
    private static Amount Of(Organization organization, Resource counted, Amount held, Seq<PricedAmount> holds, Seq<PricedUsage> used)
    {
        var (worth, quoted) = (Amount.Zero, Amount.Zero);
        var first = used.Select(each => new PricedAmount(each.Resource, each.Class, default, each.Amount)).ToSeq();
        foreach (var source in counted.Counts.Where(Follows).Select(rule => rule.Source))
        {
            var spent = used.FirstOrDefault(each => each.Resource == source)?.Cost.Money ?? default;
            var price = Fraction.Max(UsagePricing.OfEstimates(organization, source, holds, first) - spent, default);
            worth += Amount.Nearest(price.Ceiling.Nanos);
            quoted = holds.Where(each => each.Resource == source).Aggregate(quoted, (sum, each) => sum + each.Quoted);
        }

        // A hold that is older than this resource's rule may have been quoted for another, and is not in this count.
        return worth - Amount.Min(quoted, held);
    }

    // Holds are summed by tariff, so those that a rule's selector picks can't be told apart.
    private static bool Follows(CountRule rule) => rule is { Weight: null, Selector: null };
}
