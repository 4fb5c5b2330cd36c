namespace Headroom.Simulation.Tests.Model;

/// <summary>What usage, holds and running allocations add to the resources that are counted from them.</summary>
internal static class CountRules
{
    public static bool IsCounted(this World world, string resource) => world.Resources.GetValueOrDefault(resource)?.Counts is not null;

    /// <summary>The resources that are counted from a source.</summary>
    public static IEnumerable<ResourceDefinition> CountedFrom(this World world, string source) =>
        world.Resources.Values.Where(counted => counted.Counts?.Any(rule => rule.Resource == source) == true);

    /// <summary>What one request's usage adds. It is not yet among the world's.</summary>
    public static List<Entry> CountUsage(this World world, List<Entry> usage)
    {
        // Spend follows the charges, which carry what is below nine places.
        decimal Spent(Entry entry) => entry.Organization.Account.ChargedFor(entry.Resource) is var charged
            ? (charged + (world.CostOf(entry) ?? 0)).Floor - charged.Floor
            : 0;

        return [.. Sums(world, usage, Spent)
            .Select(sum => usage[0] with { Resource = sum.Key, Amount = sum.Value })
            .Select(entry => entry.Amount < 0 ? Bounded(world, entry, usage) : entry)];
    }

    /// <summary>A hold with what it adds, at its price on top of all other holds. Renewing or shrinking one never makes it dearer.</summary>
    public static Claim CountHold(this World world, Claim hold, Claim? old)
    {
        old = old?.Phase == "held" ? old : null;
        if (old is not null && ClaimRules.SameContent(old.Content, hold.Content))
        {
            return hold with { Counted = old.Counted, Quoted = old.Quoted };
        }

        List<Entry> own = [.. world.EntriesOf(hold)];
        List<Entry> others = [.. world.Claims.Where(claim => !ReferenceEquals(claim, old)).SelectMany(world.EntriesOf)];
        var quoted = own.Where(entry => RulesFor(world, entry.Resource).Any(each => IsPrice(each.Rule))).ToDictionary(
            entry => entry.Resource,
            entry => Math.Max(0, (Worth(world, entry.Organization, entry.Resource, [.. others, entry])
                - Worth(world, entry.Organization, entry.Resource, others)).Ceiling));
        var counted = Sums(world, own, entry => quoted[entry.Resource]);
        return old is not null && ClaimRules.IsWithin(hold.Content, old.Content)
            ? hold with { Counted = AtMost(counted, old.Counted), Quoted = AtMost(quoted, old.Quoted) }
            : hold with { Counted = counted, Quoted = quoted };
    }

    /// <summary>What an hour of a claim's allocations adds, by the present definitions.</summary>
    public static IEnumerable<Entry> RatesOf(this World world, List<Entry> claim) =>
        from entry in claim
        from each in RulesFor(world, entry.Resource)
        where each.Rule.Per is not null && Matches(each.Rule, entry) && entry.Amount != 0
        select entry with { Resource = each.Counted, Amount = 0, Rate = Weigh(each.Rule, entry.Amount) };

    /// <summary>Lets the granted claims run from now until a time before which none changes.</summary>
    public static void CountHours(this World world, DateTimeOffset until)
    {
        foreach (var running in world.Claims.SelectMany(world.EntriesOf).Where(entry => entry is { Held: false, Rate: not 0 }))
        {
            var index = world.Hours.FindLastIndex(earlier => earlier.RanUntil == world.Now && earlier.Places.SequenceEqual(running.Places)
                && (earlier.Resource, earlier.Rate, earlier.Labels) == (running.Resource, running.Rate, running.Labels));
            if (index < 0)
            {
                world.Hours.Add(running with { UsedAt = world.Now, RanUntil = until });
            }
            else
            {
                world.Hours[index] = world.Hours[index] with { RanUntil = until };
            }
        }
    }

    /// <summary>
    /// How much more an organization's holds are worth together than they were counted at, on its overall gauge. Usage that is being
    /// decided is priced with them, less its own cost.
    /// </summary>
    public static decimal Revaluation(this World world, Gauge gauge, List<Entry> entries, List<Entry> usage)
    {
        if (!gauge.IsOverall || gauge.Bound.Place is not { Offering: null, Scope: { Parent: null } organization })
        {
            return 0;
        }

        return (world.Resources[gauge.Bound.Resource].Counts ?? []).Where(rule => IsPrice(rule) && rule.Selector is null).Sum(rule =>
        {
            var holds = entries.FindAll(entry => entry.Held && entry.Resource == rule.Resource && entry.Organization == organization);
            var used = usage.FindAll(entry => entry.Resource == rule.Resource);
            if (holds.Count == 0 && used.Count == 0)
            {
                return 0;
            }

            var worth = world.ReservedBy(organization, [.. holds, .. used]) - Ratio.Sum(used.Select(entry => world.CostOf(entry) ?? 0));
            return Ratio.Max(worth, 0).Ceiling - holds.Sum(entry => entry.Quoted);
        });
    }

    // A correction takes back no more than was counted. Under tiers its price comes off the organization's total, whoever paid for that.
    private static Entry Bounded(World world, Entry correction, List<Entry> sources)
    {
        var isTiered = sources.Exists(source => world.TariffsOf(source, source.UsedAt!.Value)?.Exists(TariffRules.IsTiered) == true
            && RulesFor(world, source.Resource).Any(each => each.Counted == correction.Resource && IsPrice(each.Rule) && Matches(each.Rule, source)));
        var least = world.GaugesCounting(correction)
            .Where(gauge => !isTiered || (gauge.IsOverall && gauge.Bound.Place == new Place(correction.Organization, null)))
            .Min(gauge => gauge.Sum(world.Usage));
        world.Reach("a correction that is cut to what was counted", least < -correction.Amount);
        return correction with { Amount = Math.Clamp(-least, correction.Amount, 0) };
    }

    private static Dictionary<string, decimal> Sums(World world, List<Entry> entries, Func<Entry, decimal> price) => (
        from entry in entries
        from each in RulesFor(world, entry.Resource)
        where each.Rule.Per is null && Matches(each.Rule, entry)
        group IsPrice(each.Rule) ? price(entry) : Weigh(each.Rule, entry.Amount) by each.Counted into added
        where added.Sum() != 0
        select added).ToDictionary(added => added.Key, added => added.Sum());

    private static Ratio Worth(World world, Scope organization, string source, List<Entry> entries) =>
        world.ReservedBy(organization, entries.FindAll(entry => entry.Resource == source && entry.Organization == organization));

    private static Dictionary<string, decimal> AtMost(Dictionary<string, decimal> amounts, Dictionary<string, decimal> bounds) =>
        amounts.ToDictionary(each => each.Key, each => Math.Min(each.Value, bounds.GetValueOrDefault(each.Key)));

    private static IEnumerable<(string Counted, ResourceCount Rule)> RulesFor(World world, string source) =>
        from counted in world.Resources.Values
        from rule in counted.Counts ?? []
        where rule.Resource == source
        select (counted.Name!, rule);

    private static bool IsPrice(ResourceCount rule) => rule.Weight.Text == "price";

    private static bool Matches(ResourceCount rule, Entry entry) => Term.Of(rule.Selector).All(term => term.Matches(entry.Labels));

    private static decimal Weigh(ResourceCount rule, decimal amount) =>
        Math.Sign(amount) * ((Ratio)Math.Abs(amount) * rule.Weight.ToDecimal() / (rule.Unit?.ToDecimal() ?? 1)).Ceiling;
}
