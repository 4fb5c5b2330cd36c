using System.Text.Json;

namespace Headroom.Simulation.Tests.Model;

/// <summary>At each ancestor a project counts the greater of its use and its reserve.</summary>
internal static class ReserveRules
{
    /// <summary>Stores a grant. A reserve is judged as it will stand when it starts, against the use of today.</summary>
    public static Outcome PutGrant(this World world, Scope scope, string name, GrantDefinition grant)
    {
        var (old, isReserve) = (scope.Grants.GetValueOrDefault(name), grant.Mode == "reserve");
        if (grant.Offering is not null && !world.Offerings.ContainsKey(grant.Offering))
        {
            return Outcome.Unregistered;
        }

        if (grant.NotBefore >= grant.ExpiresAt || (scope.Parent is null ? isReserve : grant.Offering is not null))
        {
            return Outcome.Invalid;
        }

        List<Entry> all = world.Entries(), removed = [.. world.ReservesOf(scope, world.Now)];
        scope.Grants[name] = grant;
        List<Entry> added = [.. world.ReservesOf(scope, grant.NotBefore > world.Now ? grant.NotBefore.Value : world.Now)];
        var refusal = isReserve && JsonSerializer.Serialize(old, HeadroomJson.Options) != JsonSerializer.Serialize(grant, HeadroomJson.Options)
            ? world.Judge(scope.Organization, all, removed, added).Refusal ?? world.RefuseUnpaid(scope.Organization, all, removed, added)
            : null;
        if (refusal is not null && old is null)
        {
            scope.Grants.Remove(name);
        }
        else if (refusal is not null)
        {
            scope.Grants[name] = old!;
        }

        return refusal ?? new(old is null ? 201 : 200);
    }

    public static IEnumerable<Entry> ReservesOf(this World world, Scope scope, DateTimeOffset time) =>
        from grant in scope.Grants.Values
        where grant.Mode == "reserve" && grant.IsActiveAt(time)
        from limit in grant.Limits
        select new Entry(world.PlacesOf(scope, null), Entry.NoLabels, limit.Resource, 0) { Reserve = limit.Value.ToDecimal() };

    /// <summary>The unused reserves of the projects below a gauge's scope. Only an overall limit keeps any.</summary>
    public static decimal Reserved(this Gauge gauge, List<Entry> entries) =>
        OfGauge(gauge, entries) is var own ? Counted(own, gauge.Bound.Place) - own.Sum(entry => entry.Amount) : 0;

    /// <summary>The reserve of the gauge's scope itself.</summary>
    public static decimal OwnReserve(this Gauge gauge, List<Entry> entries) => OwnReserve(OfGauge(gauge, entries), gauge.Bound.Place);

    /// <summary>How much of what is reserved at a gauge a scope below it can draw on.</summary>
    public static decimal KeptFor(this World world, Gauge gauge, Scope? scope, List<Entry> all) => scope is null
        ? 0
        : gauge.Reserved(all) - gauge.Reserved([.. all, new(world.PlacesOf(scope, null), Entry.NoLabels, gauge.Bound.Resource, 1_000_000)]);

    private static List<Entry> OfGauge(Gauge gauge, List<Entry> entries) =>
        gauge is { IsOverall: true, Bound.Place.Offering: null } && entries.Exists(entry => entry.Reserve != 0) ? entries.FindAll(gauge.Counts) : [];

    private static decimal OwnReserve(List<Entry> entries, Place place) => entries.Where(entry => entry.Places[0] == place).Sum(entry => entry.Reserve);

    // The entries are all at or below the place, and each lists its places from the nearest up.
    private static decimal Counted(List<Entry> entries, Place place) => entries
        .GroupBy(entry => entry.Places.TakeWhile(each => each != place).LastOrDefault())
        .Sum(below => below.Key is { } child ? Math.Max(OwnReserve([.. below], child), Counted([.. below], child)) : below.Sum(entry => entry.Amount));
}
