namespace Headroom.Simulation.Tests.Model;

/// <summary>What one limit counts; of a <c>per</c> limit, for one value of its labels.</summary>
internal sealed record Gauge(Bound Bound, Term[] Terms, Span? Period)
{
    public (Place, string) Key => (Bound.Place, $"{Bound.Resource}/{Term.Show(Bound.Terms)}/{string.Join(',', Bound.Per.Order())}/{Term.Show(Terms)}");

    /// <summary>The gauges of a resource at a place, with one for each <c>per</c> value among the entries.</summary>
    public static List<Gauge> At(World world, Place place, string resource, List<Entry> entries)
    {
        var period = world.PeriodOf(place, resource);
        IEnumerable<Gauge> Split(Gauge whole) => whole.Bound.Per.Length == 0 ? [whole] : entries
            .Where(whole.Counts)
            .Select(entry => whole with { Terms = Term.Sorted([.. whole.Terms, .. whole.Bound.Per.Select(key => ValueOf(key, entry))]) })
            .DistinctBy(gauge => Term.Show(gauge.Terms));

        return [.. world.BoundsOf(place, resource).SelectMany(bound => Split(new(bound, bound.Terms, period)))];
    }

    /// <summary>The same with the one <c>per</c> value that some terms name, whether or not it is in use.</summary>
    public static IEnumerable<Gauge> For(World world, Place place, string resource, Term[] terms)
    {
        Term Named(string key) =>
            Array.Find(terms, term => term.Key == key && term.Operator == "In" && !term.Values.Contains(',', StringComparison.Ordinal))
            ?? new(key, "DoesNotExist");

        return world.BoundsOf(place, resource)
            .Select(bound => new Gauge(bound, Term.Sorted([.. bound.Terms, .. bound.Per.Select(Named)]), world.PeriodOf(place, resource)));
    }

    public decimal Sum(IEnumerable<Entry> entries) => entries.Where(Counts).Sum(entry => entry.Amount);

    private static Term ValueOf(string key, Entry entry) =>
        entry.Labels.TryGetValue(key, out var value) ? new(key, "In", value) : new(key, "DoesNotExist");

    private bool Counts(Entry entry) =>
        entry.Resource == Bound.Resource
        && entry.Places.Contains(Bound.Place)
        && Terms.All(term => term.Matches(entry.Labels))
        && (entry.UsedAt is not { } time || Period?.Contains(time) != false);
}
