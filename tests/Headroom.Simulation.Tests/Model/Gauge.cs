namespace Headroom.Simulation.Tests.Model;

/// <summary>What one limit counts; of a <c>per</c> limit, for one value of its labels.</summary>
internal sealed record Gauge(Bound Bound, Term[] Terms, Span? Period)
{
    public (Place, string) Key => (Bound.Place, $"{Bound.Key}/{Term.Show(Terms)}");

    public bool IsOverall => Terms.Length == 0;

    /// <summary>The gauges of a resource at a place, with one for each <c>per</c> value among the entries.</summary>
    public static List<Gauge> At(World world, Place place, string resource, List<Entry> entries)
    {
        var period = world.PeriodOf(place, resource);
        IEnumerable<Gauge> Split(Gauge whole) => whole.Bound.Per.Length == 0 ? [whole] : entries
            .Where(whole.Counts)
            .Select(entry => (entry.Labels, Terms: Term.Sorted([.. whole.Terms, .. whole.Bound.Per.Select(key => ValueOf(key, entry))])))
            .DistinctBy(value => Term.Show(value.Terms))
            .Select(value => new Gauge(world.BoundsOf(place, resource, value.Labels).Single(bound => bound.Key == whole.Bound.Key), value.Terms, period));

        return [.. world.BoundsOf(place, resource).SelectMany(bound => Split(new(bound, bound.Terms, period)))];
    }

    /// <summary>The amounts, and what the rates have added in its period, rounded down.</summary>
    public decimal Sum(IEnumerable<Entry> entries)
    {
        var (amount, rateSeconds) = entries.Where(Counts)
            .Aggregate((Amount: 0m, Seconds: 0m), (sum, entry) => (sum.Amount + entry.Amount, sum.Seconds + (entry.Rate * SecondsOf(entry))));
        return rateSeconds == 0 ? amount : amount + ((Ratio)rateSeconds / 3600).Floor;
    }

    /// <summary>What the claims among the entries add in an hour.</summary>
    public decimal Rate(IEnumerable<Entry> entries) => entries.Where(entry => entry.UsedAt is null && Counts(entry)).Sum(entry => entry.Rate);

    public bool Counts(Entry entry) =>
        entry.Resource == Bound.Resource
        && entry.Places.Contains(Bound.Place)
        && Terms.All(term => term.Matches(entry.Labels))
        && (entry.UsedAt is not { } time || Period?.Contains(time) != false || SecondsOf(entry) > 0);

    private static Term ValueOf(string key, Entry entry) =>
        entry.Labels.TryGetValue(key, out var value) ? new(key, "In", value) : new(key, "DoesNotExist");

    private decimal SecondsOf(Entry entry) => entry.RanUntil is { } end
        ? Math.Max(0, (decimal)(end - (Period?.Start > entry.UsedAt ? Period.Value.Start : entry.UsedAt!.Value)).TotalSeconds)
        : 0;
}
