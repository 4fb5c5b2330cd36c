namespace Headroom.Simulation.Tests.Model;

internal static class QuotaRules
{
    /// <summary>Whether some entries may replace others, given all that counts now.</summary>
    public static (Outcome? Refusal, List<LimitViolation> Warnings) Judge(
        this World world, Scope organization, List<Entry> all, List<Entry> removed, List<Entry> added)
    {
        List<(LimitViolation Violation, bool OverFloor, DateTimeOffset? FitsAt)> failed = [];
        List<LimitViolation> warnings = [];
        foreach (var demand in Demand.Of(world, all, removed, added))
        {
            var (gauge, bound) = (demand.Gauge, demand.Gauge.Bound);
            world.Reach("growth within a reserve that siblings could not have", demand.Needed <= bound.Value
                && demand.Needed + gauge.Reserved(all) - demand.Reserved > bound.Value);
            if (!(demand.Needed > bound.Value))
            {
                continue;
            }

            var onExceed = organization.OnExceed ?? world.Resources[bound.Resource].OnExceed ?? "deny";
            var lifted = !bound.IsFloor && (onExceed != "deny" || WithinOverage(world, gauge, demand.Needed));
            var limit = lifted ? bound.Cap : bound.Value;
            if (demand.Needed > limit)
            {
                var fitsAt = demand.Alone <= limit ? gauge.Period?.End : null;
                failed.Add((Violation(demand, limit), bound.IsFloor && demand.Needed > bound.Allowance, fitsAt));
                world.Reach($"a refusal for {bound.Resource}", world.IsCounted(bound.Resource));
                world.Reach("a refusal for a sibling's reserve", demand.Used + demand.Requested <= limit && demand.Reserved > 0);
            }
            else if (onExceed != "allow")
            {
                warnings.Add(Violation(demand, bound.Value));
            }
        }

        List<LimitViolation> violations = [.. failed.Select(each => each.Violation)];
        var refusal = failed.Count == 0 ? null
            : failed.Any(each => each.OverFloor) ? Outcome.Refused(403, "subscription_inactive", violations)
            : failed.Any(each => each.FitsAt is null) ? Outcome.Refused(403, "quota_exceeded", violations)
            : Outcome.Refused(429, "quota_exceeded", violations, (long)(failed.Max(each => each.FitsAt)!.Value - world.Now).TotalSeconds);
        return (refusal, warnings);
    }

    public static bool Grows(this World world, List<Entry> all, List<Entry> removed, List<Entry> added) => Demand.Of(world, all, removed, added).Any();

    /// <summary>The gauges that count some usage, each in the period of that usage.</summary>
    public static IEnumerable<Gauge> GaugesCounting(this World world, Entry usage) =>
        from place in usage.Places
        let period = world.PeriodOf(place.Scope?.Organization, world.Resources[usage.Resource].Period ?? "month", usage.UsedAt)
        from gauge in Gauge.At(world, place, usage.Resource, [usage with { UsedAt = null }])
        where gauge.Counts(usage with { UsedAt = null })
        select gauge with { Period = period };

    /// <summary>Starts the overage clock of each gauge that has gone over, and stops that of each that no longer is.</summary>
    public static void WatchOverage(this World world)
    {
        var everything = world.Entries();
        world.OverSince = (
            from resource in world.Resources.Values
            where resource.Overage is not null
            let all = everything.FindAll(entry => entry.Resource == resource.Name)
            from scope in world.Scopes
            from gauge in Gauge.At(world, new(scope, null), resource.Name!, all)
            where gauge.Sum(all) + gauge.Reserved(all) > gauge.Bound.Allowance
            select gauge.Key).ToDictionary(key => key, key => world.OverSince.GetValueOrDefault(key, world.Now));
    }

    private static bool WithinOverage(World world, Gauge gauge, decimal total) =>
        world.Resources[gauge.Bound.Resource].Overage is { } overage
        && world.Now < world.OverSince.GetValueOrDefault(gauge.Key, world.Now).AddSeconds(overage.Seconds)
        && !(total > gauge.Bound.Allowance * (1 + (overage.Percent.ToDecimal() / 100)));

    private static LimitViolation Violation(Demand demand, decimal? limit)
    {
        var gauge = demand.Gauge;
        var offering = gauge.Bound.Place.Offering?.Definition.Name;
        return new(gauge.Bound.Place.Scope?.Path ?? offering!, gauge.Bound.Resource, Term.ToSelector(gauge.Terms), demand.Requested)
        {
            Limit = QuotaRows.Show(limit),
            Used = demand.Used,
            Reserved = demand.Reserved,
            Offering = offering,
        };
    }
}
