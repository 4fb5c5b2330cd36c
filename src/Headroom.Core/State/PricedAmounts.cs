using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>All claims on one resource that have the same price, summed.</summary>
public sealed record PricedAmount(string Resource, PriceClass Class, Amount Granted, Amount Held)
{
    /// <summary>The sum of the holds' <see cref="Claim.Quoted"/> prices.</summary>
    public Amount Quoted { get; init; }

    /// <summary>An organization sums the claims on each offering apart, so that it can tell the offering of a new price.</summary>
    public string? Offering { get; init; }

    /// <summary>An offering sums the claims of each plan apart, and those of each organization with prices of its own.</summary>
    public PriceTerms? Terms { get; init; }

    /// <summary>Its granted part as an offering sums it, for an organization with these prices.</summary>
    internal PricedAmount ForOffering(Pricing pricing, int sign) =>
        new(Resource, Class, Granted * sign, default) { Terms = pricing.TermsOf(Resource) };

    internal bool HasPriceOf(PricedAmount other) => Resource == other.Resource && Class == other.Class && Offering == other.Offering
        && Terms?.Plan == other.Terms?.Plan && Terms?.Organization == other.Terms?.Organization;
}

/// <summary>
/// Claims summed by price. What they cost over any stretch of time follows from these few sums, so accrual needs no
/// timer and no row for each claim.
/// </summary>
public static class PricedAmounts
{
    /// <summary>Adds a claim's priced resources, or with a <paramref name="sign"/> of -1 takes them away.</summary>
    public static Seq<PricedAmount> With(this Seq<PricedAmount> priced, Pricing pricing, Claim? claim, int sign, bool ofOffering = false)
    {
        if (claim is null or { Phase: Phase.Pending })
        {
            return priced;
        }

        foreach (var (resource, amount) in claim.Amounts)
        {
            if (!amount.IsZero && pricing.Covers(resource))
            {
                var count = Count.Of(claim.Phase, amount * sign);
                var change = new PricedAmount(resource, pricing.ClassOf(resource, claim.Labels), count.Used, count.Held);
                priced = priced.Plus(ofOffering
                    ? change.ForOffering(pricing, 1)
                    : change with { Offering = claim.Offering, Quoted = (claim.Quoted?[resource] ?? default) * sign });
            }
        }

        return priced;
    }

    /// <summary>As the sums would be if some claims replaced others.</summary>
    public static Seq<PricedAmount> Replacing(
        this Seq<PricedAmount> priced, Pricing pricing, ReadOnlySpan<Claim?> removed, ReadOnlySpan<Claim> added)
    {
        foreach (var claim in removed)
        {
            priced = priced.With(pricing, claim, -1);
        }

        foreach (var claim in added)
        {
            priced = priced.With(pricing, claim, 1);
        }

        return priced;
    }

    /// <summary>What the granted allocations cost within a window.</summary>
    /// <param name="priced">The sums.</param>
    /// <param name="pricing">Their prices.</param>
    /// <param name="window">Only its whole seconds count.</param>
    /// <param name="lessIncluded">They are all of an organization's, so what is free is taken off.</param>
    public static Fraction CostOf(this Seq<PricedAmount> priced, Pricing pricing, Window window, bool lessIncluded)
    {
        Fraction total = default;
        foreach (var each in priced)
        {
            var prices = pricing.With(each.Resource, each.Terms);
            total += each.Granted.IsZero ? default : prices.OfAllocation(each.Resource, each.Class, each.Granted, window).Money;
        }

        foreach (var resource in lessIncluded ? priced.PartlyIncluded(pricing) : [])
        {
            total += pricing.OfIncluded(resource, priced, window);
        }

        return total;
    }

    /// <summary>What a second of an organization's allocations costs at this time, counting the held ones as granted.</summary>
    public static Fraction Rate(this Seq<PricedAmount> priced, Pricing pricing, Instant time) => priced
        .Select(each => each with { Granted = each.Granted + each.Held })
        .ToSeq()
        .CostOf(pricing, new(time, time + Duration.FromSeconds(1)), lessIncluded: true);

    /// <summary>The granted resources of which a tariff makes a part free.</summary>
    public static Seq<string> PartlyIncluded(this Seq<PricedAmount> priced, Pricing pricing)
    {
        Seq<string> resources = [];
        foreach (var (resource, _, granted, _) in priced)
        {
            var isNew = !granted.IsZero && pricing.IncludesSince(resource) is not null && !resources.Span.Contains(resource);
            resources = isNew ? resources.Add(resource) : resources;
        }

        return resources;
    }

    public static bool IsRunning(this Seq<PricedAmount> priced) => priced.Any(each => !each.Granted.IsZero);

    /// <summary>Each total is rounded down by itself, so that a statement's lines add up to its total.</summary>
    public static Money Total(this Map<Cost> totals)
    {
        var sum = Money.Zero;
        foreach (var (_, cost) in totals)
        {
            sum += cost.Money.Floor;
        }

        return sum;
    }

    internal static string? FindFault(this Seq<PricedAmount> priced)
    {
        foreach (var (resource, _, granted, held) in priced)
        {
            if (granted.IsNegative || held.IsNegative)
            {
                return $"of {resource}, less than nothing is being charged for";
            }
        }

        return null;
    }

    internal static Seq<PricedAmount> Plus(this Seq<PricedAmount> priced, PricedAmount change)
    {
        for (var i = 0; i < priced.Count; i++)
        {
            if (priced[i].HasPriceOf(change))
            {
                var sum = change with
                {
                    Granted = priced[i].Granted + change.Granted,
                    Held = priced[i].Held + change.Held,
                    Quoted = priced[i].Quoted + change.Quoted,
                };
                return sum.Granted.IsZero && sum.Held.IsZero ? priced.RemoveAt(i) : priced.SetItem(i, sum);
            }
        }

        return change.Granted.IsZero && change.Held.IsZero ? priced : priced.Add(change);
    }
}
