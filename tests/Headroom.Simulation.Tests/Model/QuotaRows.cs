namespace Headroom.Simulation.Tests.Model;

/// <summary>What a place's quotas show.</summary>
internal static class QuotaRows
{
    /// <summary>Every limit, with a row for each <c>per</c> value in use. With labels, just the limits that a request with those would meet.</summary>
    public static Outcome Quotas(this World world, Place place, LabelSet? labels = null)
    {
        var everything = world.Entries();
        return new(200, new Page<QuotaRow>([..
            from resource in world.Resources.Values
            where resource.Type != "feature"
            let all = everything.FindAll(entry => entry.Resource == resource.Name || entry.Held)
            from gauge in labels is null
                ? Gauge.At(world, place, resource.Name!, all).Where(gauge => gauge.Bound.Per.Length == 0 || IsInUse(gauge, all))
                : Met(world, place, resource.Name!, labels)
            select RowOf(world, gauge, all, labels)]));
    }

    public static Quantity Show(decimal? limit) => limit is { } value ? value : Quantity.Unlimited;

    private static QuotaRow RowOf(World world, Gauge gauge, List<Entry> all, LabelSet? labels)
    {
        var (place, resource, revaluation) = (gauge.Bound.Place, gauge.Bound.Resource, world.Revaluation(gauge, all, []));
        world.Reach("holds that are worth more or less than when they were made", revaluation != 0);

        // Whatever fits this row also counts against each limit that asks for no more than its terms.
        var values = gauge.Terms.Where(term => term.Operator is "In" or "Exists").OrderBy(term => (term.Operator == "Exists", term.Values.Length))
            .DistinctBy(term => term.Key).ToDictionary(term => term.Key, term => term.Values.Split(',')[0]);
        IEnumerable<Gauge> Binding(Place at) => at != place && labels is not null
            ? Met(world, at, resource, labels)
            : Met(world, at, resource, values).Where(other => other.Terms.All(gauge.Terms.Contains));

        var room = (place.Scope is null ? [place] : world.PlacesOf(place.Scope, null)).SelectMany(Binding).Append(gauge)
            .Min(other => RoomOf(world, other, place.Scope, all));
        return new(
            resource, Term.ToSelector(gauge.Terms), Show(gauge.Bound.Value), gauge.Sum(all) + revaluation,
            gauge.Sum(all.Where(entry => entry.Held)) + revaluation, Show(room), gauge.Period?.End, [])
        {
            Included = gauge.IsOverall && place.Scope is { Parent: null } organization
                && world.IncludedFor(organization, resource) is { } included ? included : default(Quantity?),
            Reserved = gauge.Reserved(all),
            PerLimits = [..
                from bound in gauge.IsOverall ? world.BoundsOf(place, resource) : []
                where bound.Per.Length > 0
                select new PerLimit(bound.Per, Term.ToSelector(bound.Terms), Show(bound.Value))],
        };
    }

    // What is kept for the scope, and what nobody has reserved, as far as the limit goes.
    private static decimal? RoomOf(World world, Gauge gauge, Scope? scope, List<Entry> all) =>
        gauge.Bound.Value - gauge.Sum(all) - world.Revaluation(gauge, all, []) is { } unused
            ? Math.Max(0, Math.Min(unused, world.KeptFor(gauge, scope, all) + Math.Max(0, unused - gauge.Reserved(all))))
            : null;

    private static bool IsInUse(Gauge gauge, List<Entry> all) => gauge.Sum(all.Where(entry => entry.Held)) != 0
        || gauge.Sum(all.Where(entry => !entry.Held)) != 0 || gauge.Rate(all.Where(entry => !entry.Held)) != 0;

    private static List<Gauge> Met(World world, Place place, string resource, LabelSet labels) =>
        Gauge.At(world, place, resource, [Request(place, resource, labels)]).FindAll(gauge => gauge.Counts(Request(place, resource, labels)));

    // An entry begins with a scope, whichever.
    private static Entry Request(Place place, string resource, LabelSet labels) => new([new(new("", null), null), place], labels, resource, 0);
}
