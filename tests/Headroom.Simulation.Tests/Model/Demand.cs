namespace Headroom.Simulation.Tests.Model;

/// <summary>What a change asks of one gauge.</summary>
/// <param name="Gauge">The gauge.</param>
/// <param name="Used">What counts before it.</param>
/// <param name="Reserved">The unused reserves that stand in its way.</param>
/// <param name="Requested">What a violation says that it asks for.</param>
/// <param name="Needed">What the limit must admit.</param>
/// <param name="Alone">What the limit of a new period would have to admit.</param>
internal sealed record Demand(Gauge Gauge, decimal Used, decimal Reserved, decimal Requested, decimal Needed, decimal Alone)
{
    private const decimal AnyRoom = 0.000000001m;

    /// <summary>What some entries that replace others ask of the gauges on which they grow, nearest first.</summary>
    public static IEnumerable<Demand> Of(World world, List<Entry> all, List<Entry> removed, List<Entry> added)
    {
        List<Entry> change = [.. added, .. removed.Select(entry => entry.Negated())];

        // Even what adds nothing to a budget can make the holds that count against it dearer.
        var resources = added.Select(entry => entry.Resource).Distinct()
            .SelectMany(name => world.CountedFrom(name).Select(counted => counted.Name!).Prepend(name));
        return from resource in resources.Distinct()
               let before = all.FindAll(entry => entry.Resource == resource || entry.Held)
               from place in added.SelectMany(entry => entry.Places).Distinct()
               from gauge in Gauge.At(world, place, resource, added)
               let demand = On(world, gauge, before, [.. before, .. change], added)
               where demand is not null
               orderby place.Offering is null ? -place.Scope!.Upward.Count() : place.Scope is null ? 1 : 0
               select demand;
    }

    private static Demand? On(World world, Gauge gauge, List<Entry> all, List<Entry> after, List<Entry> added)
    {
        var revaluation = (Before: world.Revaluation(gauge, all, []), After: world.Revaluation(gauge, after, added.FindAll(entry => entry.UsedAt is not null)));
        (all, after) = (all.FindAll(gauge.Counts), after.FindAll(gauge.Counts));
        var used = gauge.Sum(all) + revaluation.Before;
        var growth = gauge.Sum(after) + revaluation.After - used;
        var (reserved, reservedAfter) = (gauge.Reserved(all), gauge.Reserved(after));
        var (takesUnreserved, raisesReserve) = (growth + reservedAfter > reserved, gauge.OwnReserve(after) > gauge.OwnReserve(all));
        var faster = gauge.Rate(after) - gauge.Rate(all);
        if (growth <= 0 && faster <= 0 && !takesUnreserved && !raisesReserve)
        {
            return null;
        }

        // Growth within a reserve takes no more room than was kept. Hours need any room at all.
        var least = faster > 0 && growth <= 0 ? AnyRoom : 0;
        var needed = used + growth + (takesUnreserved ? reservedAfter : 0) + least;
        needed = raisesReserve ? Math.Max(needed, gauge.OwnReserve(after)) : needed;
        var inTheWay = !takesUnreserved ? 0 : growth > 0 ? Math.Min(reserved, reservedAfter) : reserved;
        return new(gauge, used, inTheWay, least > 0 ? faster : needed - used - inTheWay, needed, Math.Max(gauge.Sum(added), growth) + least);
    }
}
