namespace Headroom.Simulation.Tests.Model;

/// <summary>Which tariffs apply to something, and what one tariff makes of a total.</summary>
internal static class TariffRules
{
    /// <summary>The tariffs of the most specific level that has one for this entry. Null if the resource has no tariff for its organization.</summary>
    public static List<TariffDefinition>? TariffsOf(this World world, Entry entry, DateTimeOffset time)
    {
        var levels = Levels(world, entry.Organization, entry.Resource, time);
        return levels.TrueForAll(level => level.Count == 0)
            ? null
            : levels.Select(level => level.FindAll(tariff => tariff.Matches(entry))).FirstOrDefault(level => level.Count > 0) ?? [];
    }

    /// <summary>How much of a resource the tariffs without a selector now give an organization free, if any.</summary>
    public static decimal? IncludedFor(this World world, Scope organization, string resource) => Levels(world, organization, resource, world.Now)
        .Select(level => level.FindAll(tariff => tariff.Selector is null))
        .FirstOrDefault(level => level.Count > 0)
        ?.Select(tariff => tariff.Tiers is { } tiers ? tiers.TakeWhile(IsFree).LastOrDefault()?.UpTo : tariff.Included)
        .Select(amount => amount?.ToDecimal())
        .Where(amount => amount > 0)
        .Min();

    public static bool Matches(this TariffDefinition tariff, Entry entry) =>
        tariff.Resource == entry.Resource && Term.Of(tariff.Selector).All(term => term.Matches(entry.Labels));

    /// <summary>Whether what it charges for usage depends on how much came before.</summary>
    public static bool IsTiered(this TariffDefinition tariff) => tariff.Tiers is not null || tariff.Included is not null || tariff.Package == true;

    /// <summary>What a tiered tariff charges for a billing period's total.</summary>
    public static Ratio CostOf(this TariffDefinition tariff, decimal total)
    {
        var unit = tariff.Unit?.ToDecimal() ?? 1;
        if (tariff.Tiers is not { } tiers)
        {
            var beyond = Math.Max(0, total - (tariff.Included?.ToDecimal() ?? 0));
            return (tariff.Package == true ? Math.Ceiling(beyond / unit) : (Ratio)beyond / unit) * Number(tariff.Price);
        }

        return Ratio.Sum(
            from tier in tiers.Index()
            let above = tier.Index == 0 ? 0 : Number(tiers[tier.Index - 1].UpTo)
            where total > above
            let within = Math.Min(total, tier.Item.UpTo?.ToDecimal() ?? total) - above
            select ((Ratio)within / unit * Number(tier.Item.Price)) + Number(tier.Item.Flat));
    }

    /// <summary>The most that an amount can cost on top of a total, mixed with so much of others: the dearest units, and every fee and package.</summary>
    public static Ratio MostFor(this TariffDefinition tariff, decimal amount, decimal total, decimal others)
    {
        if (tariff.Package == true)
        {
            return tariff.CostOf(total + amount + others) - tariff.CostOf(total);
        }

        var tiers = tariff.Tiers ?? [new() { UpTo = tariff.Included }, new() { Price = tariff.Price }];
        var (cost, end) = ((Ratio)0, total + amount + others);
        foreach (var (index, tier) in tiers.Index().OrderByDescending(tier => Number(tier.Item.Price)))
        {
            var above = index == 0 ? 0 : Number(tiers[index - 1].UpTo);
            var taken = Math.Clamp(Math.Min(end, tier.UpTo?.ToDecimal() ?? end) - Math.Max(total, above), 0, amount);
            cost += ((Ratio)taken / (tariff.Unit?.ToDecimal() ?? 1) * Number(tier.Price)) + (total <= above && above < end ? Number(tier.Flat) : 0);
            amount -= taken;
        }

        return cost;
    }

    /// <summary>The price of an amount of one: of usage once, and of an allocation for one second at this time.</summary>
    public static Ratio RateOf(this TariffDefinition tariff, Scope organization, DateTimeOffset time)
    {
        var seconds = tariff.Per switch
        {
            "hour" => 3600,
            "month" when Calendar.Month(time, organization) is var month => (decimal)(month.End - month.Start).TotalSeconds,
            _ => 1,
        };
        return (Ratio)Number(tariff.Price) / (tariff.Unit?.ToDecimal() ?? 1) / seconds;
    }

    // The organization's own, its plan's, and the list's.
    private static List<List<TariffDefinition>> Levels(World world, Scope organization, string resource, DateTimeOffset time)
    {
        var (shared, plan) = (world.Tariffs.ValidAt(time).Where(tariff => tariff.Resource == resource).ToList(), world.PlanAt(organization, time));
        return
        [
            [.. organization.Tariffs.ValidAt(time).Where(tariff => tariff.Resource == resource)],
            shared.FindAll(tariff => tariff.Plans?.Contains(plan) == true),
            shared.FindAll(tariff => tariff.Plans is null),
        ];
    }

    private static bool IsFree(TariffTier tier) => Number(tier.Price) == 0 && Number(tier.Flat) == 0;

    private static decimal Number(Quantity? value) => value?.ToDecimal() ?? 0;
}
