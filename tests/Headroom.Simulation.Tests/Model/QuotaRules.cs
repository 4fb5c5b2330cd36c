namespace Headroom.Simulation.Tests.Model;

internal static class QuotaRules
{
    /// <summary>Whether some entries may replace others, given all that counts now.</summary>
    public static (Outcome? Refusal, List<LimitViolation> Warnings) Judge(
        this World world, Scope organization, List<Entry> all, List<Entry> removed, List<Entry> added)
    {
        List<(LimitViolation Violation, bool OverFloor, DateTimeOffset? FitsAt)> failed = [];
        List<LimitViolation> warnings = [];
        foreach (var gauge in GaugesOf(world, added))
        {
            var (bound, used, growth) = (gauge.Bound, gauge.Sum(all), gauge.Sum(added) - gauge.Sum(removed));
            if (growth <= 0 || !(used + growth > bound.Value))
            {
                continue;
            }

            var onExceed = organization.OnExceed ?? world.Resources[bound.Resource].OnExceed ?? "deny";
            var lifted = !bound.IsFloor && (onExceed != "deny" || WithinOverage(world, gauge, used + growth));
            var limit = lifted ? bound.Cap : bound.Value;
            if (used + growth > limit)
            {
                var fitsAt = gauge.Sum(added) <= limit ? gauge.Period?.End : null;
                failed.Add((Violation(gauge, limit, used, growth), bound.IsFloor && used + growth > bound.Allowance, fitsAt));
            }
            else if (onExceed != "allow")
            {
                warnings.Add(Violation(gauge, bound.Value, used, growth));
            }
        }

        List<LimitViolation> violations = [.. failed.Select(each => each.Violation)];
        var refusal = failed.Count == 0 ? null
            : failed.Any(each => each.OverFloor) ? Outcome.Refused(403, "subscription_inactive", violations)
            : failed.Any(each => each.FitsAt is null) ? Outcome.Refused(403, "quota_exceeded", violations)
            : Outcome.Refused(429, "quota_exceeded", violations, (long)(failed.Max(each => each.FitsAt)!.Value - world.Now).TotalSeconds);
        return (refusal, warnings);
    }

    public static bool Grows(this World world, List<Entry> removed, List<Entry> added) =>
        GaugesOf(world, added).Any(gauge => gauge.Sum(added) > gauge.Sum(removed));

    /// <summary>Starts the overage clock of each gauge that has gone over, and stops that of each that no longer is.</summary>
    public static void WatchOverage(this World world)
    {
        var all = world.Entries();
        world.OverSince = (
            from resource in world.Resources.Values
            where resource.Overage is not null
            from scope in world.Scopes
            from gauge in Gauge.At(world, new(scope, null), resource.Name!, all)
            where gauge.Sum(all) > gauge.Bound.Allowance
            select gauge.Key).ToDictionary(key => key, key => world.OverSince.GetValueOrDefault(key, world.Now));
    }

    public static Outcome Quotas(this World world, Place place)
    {
        var all = world.Entries();
        var (held, used) = (all.FindAll(entry => entry.Held), all.FindAll(entry => !entry.Held));
        List<Gauge> InUse(Place at, string resource) =>
            Gauge.At(world, at, resource, all).FindAll(gauge => gauge.Bound.Per.Length == 0 || gauge.Sum(held) != 0 || gauge.Sum(used) != 0);

        return new(200, new Page<QuotaRow>([..
            from resource in world.Resources.Values
            where resource.Type != "feature"
            let upward = place.Scope is null ? [place] : world.PlacesOf(place.Scope, null)
            from gauge in InUse(place, resource.Name!)
            let binding = upward.SelectMany(at => Gauge.For(world, at, resource.Name!, gauge.Terms))
            let room = binding.Where(other => other.Terms.All(gauge.Terms.Contains)).Min(other => other.Bound.Value - other.Sum(all))
            select new QuotaRow(
                resource.Name!, Term.ToSelector(gauge.Terms), Show(gauge.Bound.Value), gauge.Sum(all), gauge.Sum(held),
                Show(room < 0 ? 0 : room), gauge.Period?.End, [])
            {
                Included = gauge.Terms.Length == 0 && place.Scope is { Parent: null } organization
                    && world.IncludedFor(organization, resource.Name!) is { } included ? included : default(Quantity?),
            }]));
    }

    // Nearest first.
    private static IEnumerable<Gauge> GaugesOf(World world, List<Entry> entries) =>
        from place in entries.SelectMany(entry => entry.Places).Distinct()
        from resource in entries.Select(entry => entry.Resource).Distinct()
        from gauge in Gauge.At(world, place, resource, entries)
        orderby place.Offering is null ? -place.Scope!.Upward.Count() : place.Scope is null ? 1 : 0
        select gauge;

    private static bool WithinOverage(World world, Gauge gauge, decimal total) =>
        world.Resources[gauge.Bound.Resource].Overage is { } overage
        && world.Now < world.OverSince.GetValueOrDefault(gauge.Key, world.Now).AddSeconds(overage.Seconds)
        && !(total > gauge.Bound.Allowance * (1 + (overage.Percent.ToDecimal() / 100)));

    private static LimitViolation Violation(Gauge gauge, decimal? limit, decimal used, decimal growth)
    {
        var offering = gauge.Bound.Place.Offering?.Definition.Name;
        return new(gauge.Bound.Place.Scope?.Path ?? offering!, gauge.Bound.Resource, Term.ToSelector(gauge.Terms), growth)
        {
            Limit = Show(limit),
            Used = used,
            Offering = offering,
        };
    }

    private static Quantity Show(decimal? limit) => limit is { } value ? value : Quantity.Unlimited;
}
