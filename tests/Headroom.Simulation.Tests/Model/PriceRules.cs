namespace Headroom.Simulation.Tests.Model;

/// <summary>What usage, estimates and allocations cost. Every total is added up afresh from the list of all usage.</summary>
internal static class PriceRules
{
    /// <summary>What usage costs on top of its period's use. Null if its resource has no tariff then.</summary>
    public static Ratio? CostOf(this World world, Entry usage)
    {
        if (world.TariffsOf(usage, usage.UsedAt!.Value) is not { } tariffs)
        {
            return null;
        }

        var cost = SumOf(world, usage, tariffs);
        if (tariffs.Exists(TariffRules.IsTiered) && DiscountsOf(world, usage) is var period
            && (period.Unused.Sign > 0 || tariffs.Exists(tariff => tariff.Tiers is null && tariff.Price.ToDecimal() < 0)))
        {
            // With discounts, a correction gives back no more than its period was charged.
            cost = Ratio.Max(cost - period.Unused, Ratio.Max(period.Charged, 0) * -1);
        }

        return cost.Sign == Math.Sign(usage.Amount) ? cost : 0;
    }

    /// <summary>What an organization's estimates reserve. Usage among them comes before the rest.</summary>
    public static Ratio ReservedBy(this World world, Scope organization, List<Entry> estimates)
    {
        var byTiers = estimates.ToLookup(entry => world.TariffsOf(entry, world.Now)?.Exists(TariffRules.IsTiered) == true);
        return FullRate(world, byTiers[false]) + Ratio.Sum(
            from entries in byTiers[true].GroupBy(entry => entry.Resource)
            let sum = Ratio.Sum(TariffsAmong(world, [.. entries]).Select(tariff => tariff.IsTiered()
                ? MostFor(world, organization, tariff, estimates)
                : Added(world, organization, tariff, PricedBy(world, tariff, [.. entries]), world.Now)))
            select Ratio.Max(sum - DiscountsOf(world, entries.First()).Unused, 0));
    }

    /// <summary>What a second of these allocations costs an organization, with what is included taken off.</summary>
    public static Ratio RateOf(this World world, Scope organization, List<Entry> allocations) => Ratio.Sum(allocations
        .GroupBy(entry => entry.Resource)
        .Select(entries => FullRate(world, entries) - FreeRate(world, organization, [.. entries])));

    /// <summary>Charges usage that is not yet among the world's, and gives its cost.</summary>
    public static Ratio ChargeUsage(this World world, Entry usage, DateTimeOffset paidAt)
    {
        if (usage.UsedAt is not { } time || world.CostOf(usage) is not { } cost)
        {
            return 0;
        }

        if (world.TariffsOf(usage, time) is { } tariffs && tariffs.Exists(TariffRules.IsTiered))
        {
            var period = DiscountsOf(world, usage);
            (period.Charged, period.Unused) = (period.Charged + cost, Ratio.Max(period.Unused + cost - SumOf(world, usage, tariffs), 0));
            var isLate = time < world.BillingPeriodAt(usage.Organization, world.Now).Start;
            world.Reach("tiered usage", cost.Sign > 0);
            world.Reach("tiered usage in an earlier period", cost.Sign > 0 && isLate);
            world.Reach("a tiered correction", cost.Sign < 0);
            world.Reach("a discount on free usage", period.Unused.Sign > 0);
        }

        usage.Organization.Account.Charge([new(usage.Places, usage.Resource, new(time, time), cost, usage.Amount)], paidAt, world.Now);
        return cost;
    }

    /// <summary>Charges the granted claims from now until a time before which no price changes.</summary>
    public static void ChargeAllocations(this World world, DateTimeOffset until)
    {
        var (span, seconds) = (new Span(world.Now, until), (decimal)(until - world.Now).TotalSeconds);
        var priced = world.Claims.Where(claim => claim.Phase == "granted").SelectMany(world.EntriesOf)
            .Where(entry => world.TariffsOf(entry, world.Now) is not null);
        foreach (var entries in priced.GroupBy(entry => (entry.Organization, entry.Resource)))
        {
            var (organization, resource) = entries.Key;
            var free = FreeRate(world, organization, [.. entries]);
            world.Reach("an included allocation", free.Sign > 0);
            List<Charge> charges =
            [
                .. entries.Select(entry => new Charge(entry.Places, resource, span, FullRate(world, [entry]) * seconds, (Ratio)entry.Amount * seconds / 3600)),
                new([new(organization, null)], resource, span, free * -seconds, 0),
            ];
            organization.Account.Charge(charges, world.Now, world.Now);
        }
    }

    private static Ratio SumOf(World world, Entry usage, List<TariffDefinition> tariffs) =>
        Ratio.Sum(tariffs.Select(tariff => Added(world, usage.Organization, tariff, usage.Amount, usage.UsedAt!.Value)));

    // Estimates at another level's price add to the tariff's total too, and may settle before or between its own.
    private static Ratio MostFor(World world, Scope organization, TariffDefinition tariff, List<Entry> estimates)
    {
        var own = PricedBy(world, tariff, estimates);
        if (own == 0)
        {
            return 0;
        }

        var others = estimates.Where(entry => tariff.Matches(entry) && PricedBy(world, tariff, [entry]) == 0)
            .ToLookup(entry => entry.UsedAt is null, entry => entry.Amount);
        world.Reach("estimates at two levels' prices in one total", others[true].Sum() > 0);
        return tariff.MostFor(own, TotalOf(world, organization, tariff, world.Now) + others[false].Sum(), others[true].Sum());
    }

    // What one tariff charges for an amount more than its period has had.
    private static Ratio Added(World world, Scope organization, TariffDefinition tariff, decimal amount, DateTimeOffset time)
    {
        if (!tariff.IsTiered())
        {
            return tariff.RateOf(organization, time) * amount;
        }

        var used = TotalOf(world, organization, tariff, time);
        return tariff.CostOf(used + amount) - tariff.CostOf(used);
    }

    private static decimal TotalOf(World world, Scope organization, TariffDefinition tariff, DateTimeOffset time)
    {
        var period = world.BillingPeriodAt(organization, time);
        return world.Usage.Where(use => use.Organization == organization && period.Contains(use.UsedAt!.Value) && tariff.Matches(use))
            .Sum(use => use.Amount);
    }

    private static PeriodDiscounts DiscountsOf(World world, Entry entry)
    {
        var key = (entry.Resource, world.BillingPeriodAt(entry.Organization, entry.UsedAt ?? world.Now).Start);
        entry.Organization.Discounts.TryAdd(key, new());
        return entry.Organization.Discounts[key];
    }

    private static decimal PricedBy(World world, TariffDefinition tariff, List<Entry> entries) =>
        entries.Where(entry => world.TariffsOf(entry, world.Now)?.Contains(tariff) == true).Sum(entry => entry.Amount);

    private static IEnumerable<TariffDefinition> TariffsAmong(World world, List<Entry> entries) =>
        entries.SelectMany(entry => world.TariffsOf(entry, world.Now) ?? []).Distinct();

    private static Ratio FullRate(World world, IEnumerable<Entry> entries) => Ratio.Sum(
        from entry in entries
        let rates = (world.TariffsOf(entry, world.Now) ?? []).Select(tariff => tariff.RateOf(entry.Organization, world.Now))
        select Ratio.Max(Ratio.Sum(rates), 0) * entry.Amount);

    // The entries are of one resource, whose sum is never below zero.
    private static Ratio FreeRate(World world, Scope organization, List<Entry> entries)
    {
        var free = Ratio.Sum(TariffsAmong(world, entries).Select(tariff =>
            tariff.RateOf(organization, world.Now) * Math.Min(tariff.Included?.ToDecimal() ?? 0, PricedBy(world, tariff, entries))));
        return FullRate(world, entries) is var full && (free - full).Sign > 0 ? full : free;
    }
}
