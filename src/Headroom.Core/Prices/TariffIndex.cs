using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.Prices;

/// <summary>A version of a tariff, with the place of its selector in its list.</summary>
public sealed class ListedTariff(Tariff tariff, int place)
{
    public Tariff Tariff => tariff;

    public int Place => place;

    public Seq<Rate> Rates => field.Count > 0 ? field : field = Rate.Of(tariff);
}

/// <summary>The tariffs that price something at one time.</summary>
/// <param name="Tariffs">They add up.</param>
/// <param name="IsPriced">The resource has a tariff then, even if none matches.</param>
/// <param name="Until">Nothing of this changes before then.</param>
public readonly record struct MatchedTariffs(Seq<ListedTariff> Tariffs, bool IsPriced, Instant Until)
{
    /// <summary>They are the organization's own.</summary>
    public bool AreOwn { get; init; }
}

/// <summary>A price list by selector, plan and time, so that a price costs the same to find however many tariffs there have been.</summary>
internal sealed class TariffIndex
{
    private readonly Dictionary<(int Place, string? Plan, bool IsAllocation), Versions> bySelector;
    private readonly Dictionary<(string? Plan, bool IsAllocation), Coverage> byPlan;
    private readonly Instant[] changes;

    public TariffIndex(PriceList list)
    {
        var places = list.Selectors.Index().ToDictionary(each => each.Item, each => each.Index);
        var entries = list.Versions
            .Select(tariff => new ListedTariff(tariff, tariff.Selector is { } selector ? places[selector] : PriceList.NoSelector))
            .SelectMany(listed => listed.Tariff.Plans.DefaultIfEmpty(), (listed, plan) => (Listed: listed, Plan: plan))
            .ToList();
        bySelector = entries.GroupBy(each => (each.Listed.Place, each.Plan, each.Listed.Tariff.Per is not null), each => each.Listed)
            .ToDictionary(group => group.Key, group => new Versions([.. group]));
        byPlan = entries.GroupBy(each => (each.Plan, each.Listed.Tariff.Per is not null), each => each.Listed.Tariff)
            .ToDictionary(group => group.Key, group => new Coverage(group));
        changes = ChangesOf(list.Versions);
        Selectors = new(list.Selectors);
        Tiered = [.. list.Tiered];
        IncludesSince = list.Versions.Where(tariff => tariff is { Per: not null, Included.IsPositive: true })
            .Min(tariff => (Instant?)tariff.ValidFrom);
    }

    public SelectorIndex Selectors { get; }

    /// <inheritdoc cref="PriceList.Tiered"/>
    public HashSet<int> Tiered { get; }

    /// <summary>When the first tariff began that makes a part of an allocation free.</summary>
    public Instant? IncludesSince { get; }

    /// <summary>When a tariff next begins or ends.</summary>
    public Instant NextChange(Instant time) => Next(changes, CountUpTo(changes, time));

    /// <summary>The tariffs of one plan, or those of none, that have no selector or one of these.</summary>
    public MatchedTariffs Find(Seq<int> places, string? plan, bool isAllocation, Instant time)
    {
        if (!byPlan.TryGetValue((plan, isAllocation), out var coverage))
        {
            return new([], false, Times.Latest);
        }

        var (isPriced, until) = coverage.At(time);
        Seq<ListedTariff> found = [];
        for (var i = -1; isPriced && i < places.Count; i++)
        {
            if (bySelector.TryGetValue((i < 0 ? PriceList.NoSelector : places[i], plan, isAllocation), out var versions))
            {
                var (valid, next) = versions.At(time);
                (found, until) = (found.Count == 0 ? valid : [.. found.Span, .. valid.Span], Instant.Min(until, next));
            }
        }

        return new(found, isPriced, until);
    }

    private static Instant[] ChangesOf(IEnumerable<Tariff> tariffs) =>
        [.. tariffs.SelectMany(tariff => new[] { tariff.ValidFrom, tariff.ValidTo }).OfType<Instant>().Distinct().Order()];

    private static int CountUpTo(Instant[] times, Instant time)
    {
        var found = Array.BinarySearch(times, time);
        return found >= 0 ? found + 1 : ~found;
    }

    private static Instant Next(Instant[] times, int passed) => passed < times.Length ? times[passed] : Times.Latest;

    // The tariffs that are valid from each change to the next.
    private sealed class Versions
    {
        private readonly Instant[] changes;
        private readonly Seq<ListedTariff>[] valid;

        public Versions(List<ListedTariff> tariffs)
        {
            changes = ChangesOf(tariffs.Select(listed => listed.Tariff));
            valid = new Seq<ListedTariff>[changes.Length + 1];
            var starting = tariffs.ToLookup(listed => listed.Tariff.ValidFrom);
            foreach (var (i, time) in changes.Index())
            {
                valid[i + 1] = valid[i].Concat(starting[time]).Where(listed => listed.Tariff.IsValidAt(time)).ToSeq();
            }
        }

        public (Seq<ListedTariff> Valid, Instant Until) At(Instant time)
        {
            var passed = CountUpTo(changes, time);
            return (valid[passed], Next(changes, passed));
        }
    }

    // When any tariff is valid: the starts and the ends of those stretches, in turn.
    private sealed class Coverage
    {
        private readonly Instant[] edges;

        public Coverage(IEnumerable<Tariff> tariffs)
        {
            List<Instant> found = [];
            foreach (var tariff in tariffs.OrderBy(tariff => tariff.ValidFrom))
            {
                var end = tariff.ValidTo ?? Times.Latest;
                if (found is [.., var last] && tariff.ValidFrom <= last)
                {
                    found[^1] = Instant.Max(last, end);
                }
                else
                {
                    found.AddRange([tariff.ValidFrom, end]);
                }
            }

            edges = [.. found];
        }

        public (bool IsCovered, Instant Until) At(Instant time)
        {
            var passed = CountUpTo(edges, time);
            return (passed % 2 == 1, Next(edges, passed));
        }
    }
}
