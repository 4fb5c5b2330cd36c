using Headroom.Core.Counters;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>What some usage of one resource costs.</summary>
/// <param name="Resource">The resource.</param>
/// <param name="Class">Which tariffs' selectors its labels match.</param>
/// <param name="Cost">Zero throughout if the resource had no tariff then.</param>
/// <param name="Parts">What each rate adds. They add up to the cost, unless a discount would take that below zero.</param>
/// <param name="Tiers">The totals that it adds to, if any are being kept.</param>
/// <param name="IsTiered">Its cost depends on them.</param>
public sealed record PricedUsage(string Resource, PriceClass Class, Cost Cost, Seq<CostPart> Parts, TierCounter? Tiers, bool IsTiered)
{
    public Amount Amount { get; init; }
}

/// <summary>
/// The one place where metered usage gets its price, whether it is being charged, checked or reserved. With f a tiered tariff's cost
/// of a total, usage costs f(total after) − f(total before).
/// </summary>
internal static class UsagePricing
{
    /// <summary>Prices usage that is not stored yet, by the tariffs of its time. Loading the totals for tiers may end the turn.</summary>
    public static Seq<PricedUsage> Load(Organization organization, UsageEvent usage)
    {
        Seq<PricedUsage> priced = [];
        foreach (var (resource, amount) in organization.HasTariffs ? usage.Resources : Map<Amount>.Empty)
        {
            if (!amount.IsZero && organization.Pricing.Covers(resource))
            {
                priced = priced.Add(Price(organization, resource, usage.Labels, amount, usage.Time ?? organization.Now));
            }
        }

        return priced;
    }

    /// <summary>The price of the metered estimates that holds have reserved, on top of what has been used.</summary>
    public static Fraction OfEstimates(Organization organization, Seq<PricedAmount> claims, Seq<PricedAmount> usage = default)
    {
        Fraction total = default;
        for (var i = 0; i < claims.Count; i++)
        {
            var resource = claims[i].Resource;
            if (!claims[i].Held.IsZero && !claims.Take(i).Any(earlier => earlier.Resource == resource && !earlier.Held.IsZero))
            {
                total += OfEstimates(organization, resource, claims, usage);
            }
        }

        return total;
    }

    /// <summary>
    /// The most that the estimates of one resource can cost, in whatever order they settle. Those of them that are
    /// <paramref name="usage"/> come first.
    /// </summary>
    public static Fraction OfEstimates(
        Organization organization, string resource, Seq<PricedAmount> claims, Seq<PricedAmount> usage = default)
    {
        var (plain, withTiers) = (default(Fraction), default(Fraction));
        Dictionary<(ListedTariff Tariff, bool IsOwn), Amount> tiered = [];
        foreach (var (_, priceClass, _, held) in claims.Where(each => each.Resource == resource && !each.Held.IsZero))
        {
            var matched = organization.Pricing.Match(resource, priceClass, isAllocation: false, organization.Now);
            var sum = Fraction.Sum(matched.Tariffs.Where(each => !each.Tariff.IsTiered).Select(each => each.Rates[0].For(held).Cost));
            (plain, withTiers) = HasTiers(matched) ? (plain, withTiers + sum) : (plain + Fraction.Max(sum, default), withTiers);
            foreach (var listed in matched.Tariffs.Where(each => each.Tariff.IsTiered))
            {
                tiered[(listed, matched.AreOwn)] = tiered.GetValueOrDefault((listed, matched.AreOwn)) + held;
            }
        }

        if (tiered.Count == 0)
        {
            return plain;
        }

        var tiers = TierCounter.Load(organization, resource, organization.Now, dependsOnThem: true)!;
        foreach (var ((listed, isOwn), held) in tiered)
        {
            // What has another level's price moves this tariff's total too.
            var (others, ahead) = (InTotalOf(listed, isOwn, resource, claims) - held, Amount.Zero);
            if (!others.IsZero && usage.FirstOrDefault(each => each.Resource == resource) is { } first
                && !organization.Pricing.Match(resource, first.Class, isAllocation: false, organization.Now).Tariffs.Contains(listed))
            {
                ahead = InTotalOf(listed, isOwn, resource, usage);
            }

            withTiers += DearestOf(PartsOf([], listed, tiers.UsedFor(listed, isOwn) + ahead, held + others - ahead), others - ahead);
        }

        return plain + Fraction.Max(withTiers - tiers.Totals.UnusedDiscount, default);
    }

    /// <summary>What one tariff charges for all that was used in a billing period.</summary>
    public static Fraction OfWholePeriod(ListedTariff listed, Amount amount) =>
        Fraction.Max(PartsOf([], listed, Amount.Zero, amount).Total(), default);

    public static Fraction Total(this Seq<PricedUsage> priced)
    {
        Fraction total = default;
        foreach (var each in priced)
        {
            total += each.Cost.Money;
        }

        return total;
    }

    private static PricedUsage Price(Organization organization, string resource, Map<string> labels, Amount amount, Instant time)
    {
        var priceClass = organization.Pricing.ClassOf(resource, labels);
        var matched = organization.Pricing.Match(resource, priceClass, isAllocation: false, time);
        var isTiered = HasTiers(matched);

        // Pricing the holds may count the totals before this usage is stored. They must be loaded here, or it would be missing from them.
        var tiers = TierCounter.Load(organization, resource, time, dependsOnThem: isTiered || HasEstimates(organization, resource));

        Seq<CostPart> parts = [];
        foreach (var listed in matched.Tariffs)
        {
            parts = listed.Tariff.IsTiered
                ? PartsOf(parts, listed, tiers!.UsedFor(listed, matched.AreOwn), amount)
                : parts.Add(listed.Rates[0].For(amount));
        }

        // Usage never earns money, and a correction never costs any.
        var sum = isTiered ? WithDiscounts(parts, tiers!.Totals) : parts.Total();
        var money = sum.Sign == Int128.Sign(amount.Nanos) ? sum : default;
        var cost = matched.IsPriced ? new Cost(money, Fraction.Of(amount)) : default;
        return new(resource, priceClass, cost, parts, tiers, isTiered) { Amount = amount };
    }

    // A discount on usage that is free anyway counts against the rest of the period, so the sum does not depend on how usage is
    // split. For the same reason a correction gives back no more than the period was charged.
    private static Fraction WithDiscounts(Seq<CostPart> parts, TierTotals totals) =>
        totals.UnusedDiscount.Sign == 0 && !HasDiscount(parts)
            ? parts.Total()
            : Fraction.Max(parts.Total() - totals.UnusedDiscount, Fraction.Min(-totals.Charged, default));

    private static Seq<CostPart> PartsOf(Seq<CostPart> parts, ListedTariff tiered, Amount used, Amount amount)
    {
        foreach (var rate in tiered.Rates)
        {
            parts = rate.Between(used, used + amount) is { } part ? parts.Add(part) : parts;
        }

        return parts;
    }

    private static Amount InTotalOf(ListedTariff tiered, bool isOwn, string resource, Seq<PricedAmount> claims) => claims
        .Where(each => each.Resource == resource
            && (tiered.Place == PriceList.NoSelector || (isOwn ? each.Class.Own : each.Class.Shared).Contains(tiered.Place)))
        .Aggregate(Amount.Zero, (sum, each) => sum + each.Held);

    // What the parts cost if others take their cheapest units. Any fee or package among them may still fall to the rest.
    private static Fraction DearestOf(Seq<CostPart> parts, Amount others)
    {
        var (cost, left) = (parts.Total(), others);
        if (others.IsZero)
        {
            return cost;
        }

        foreach (var part in parts.Where(part => part.Rate.Kind != RateKind.Package).OrderBy(part => part.Rate.Price.Nanos))
        {
            var taken = Amount.Min(left, Amount.Nearest(part.Quantity.Floor.Nanos));
            (cost, left) = (cost - part.Rate.For(taken).Cost, left - taken);
        }

        return cost;
    }

    private static bool HasEstimates(Organization organization, string resource)
    {
        foreach (var claimed in organization.State.Accrual?.Priced ?? [])
        {
            if (claimed.Resource == resource && !claimed.Held.IsZero)
            {
                return true;
            }
        }

        return false;
    }

    private static bool HasTiers(MatchedTariffs matched) => matched.Tariffs.Any(listed => listed.Tariff.IsTiered);

    private static bool HasDiscount(Seq<CostPart> parts) => parts.Any(part => part.Rate.Price.IsNegative);
}
