using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>
/// Counts one limit from the claims and the history of usage. It may take many turns, between which the counter holds its
/// progress. Nothing that it counts can change meanwhile, since every change loads the counter first.
/// </summary>
internal sealed class CounterRecount(Node node, Resource resource, Counter counter)
{
    private Counter counter = counter;

    /// <summary>Removes the counters of limits that are gone, starts those of new ones, and moves all to the current period.</summary>
    public static void Run(Node node, Resource resource, Seq<EffectiveLimit> limits, Window? window)
    {
        var gone = node.ReadCounters().All.Where(each => each.Key.Resource == resource.Name && limits.All(limit => limit.Key != each.Key));
        foreach (var old in gone)
        {
            node.StoreCounters(node.ReadCounters().With(Empty(old.Key, window)));
            PerValueCounters.RemoveAll(node, old.Key);
            node.StoreCounters(node.ReadCounters().Without(old.Key));
        }

        foreach (var limit in limits)
        {
            var stored = node.ReadCounters().Find(limit.Key);
            var counter = stored is null ? Empty(limit.Key, window) : stored.Window == window ? stored : InPeriod(stored, window);
            if (counter.Recount is not null && (stored is not null || !limit.Key.IsOverall || window is not null))
            {
                new CounterRecount(node, resource, counter).Finish();
            }
        }
    }

    private static Counter Empty(LimitKey key, Window? window) =>
        new(key, default, window) { Recount = new(key.IsOverall ? RecountStep.AddUsage : RecountStep.RemoveValues) };

    // An estimate is still reserved when its period turns. The rows of a per limit turn by their generation, all at once.
    private static Counter InPeriod(Counter old, Window? window)
    {
        if (old.Recount is { Step: < RecountStep.SplitBuckets })
        {
            return old with { Window = window };
        }

        var splits = old.Key.IsOverall && (old.Recount?.Step == RecountStep.SplitBuckets || IsRedrawn(old.Window, window));
        return old with
        {
            Count = old.Count.InNextPeriod(),
            Window = window,
            Generation = old.Generation + (old.Key.Per.Count > 0 ? 1 : 0),
            Recount = new(splits ? RecountStep.SplitBuckets : RecountStep.AddUsage),
            Compared = null,
        };
    }

    // A period that follows the last one needs no split, because usage was recorded in buckets that end with their period.
    private static bool IsRedrawn(Window? old, Window? window) => (old, window) is not ({ } last, { } next)
        || next.Start < last.End
        || (next.Start > last.End && next.Start < last.End + Times.MaxLead && next.End - next.Start != last.End - last.Start);

    private void Finish()
    {
        try
        {
            Do(RecountStep.RemoveValues, () => PerValueCounters.RemoveAll(node, counter.Key));
            Do(RecountStep.AddClaims, AddClaims);
            Do(RecountStep.SplitBuckets, SplitBuckets);
            Do(RecountStep.AddUsage, AddUsage);
            Do(RecountStep.AddHours, AddHours);
        }
        finally
        {
            node.StoreCounters(node.ReadCounters().With(counter));
        }
    }

    private void Do(RecountStep step, Action work)
    {
        if (counter.Recount?.Step == step)
        {
            work();
            counter = counter with { Recount = step == RecountStep.AddHours ? null : new(step + 1) };
        }
    }

    private void AddClaims()
    {
        var overall = node.ReadCounters().Find(new(resource.Name))?.Count ?? default;
        if (!(resource.IsMetered ? overall.InNextPeriod() : overall).IsZero)
        {
            Scan(node.ScanAllClaims, row =>
            {
                if (row.Claim is { Phase: not Phase.Pending } claim)
                {
                    Add(claim.Labels, claim.CountOf(resource.Name));
                }
            });
        }
    }

    // The overall counter comes first, so the other limits find the buckets split.
    private void SplitBuckets()
    {
        if (counter is { Key.IsOverall: true, Window: { } period })
        {
            BucketSplits.AlignWith(node, resource, period);
        }
    }

    private void AddUsage()
    {
        if (counter.Window is { } period)
        {
            Scan(after => Buckets.Scan(node, resource, period, after), bucket => Add(bucket.Labels, new(bucket.Sum, default)));
        }
    }

    private void AddHours()
    {
        if (resource.HasHours && counter.Window is { } period)
        {
            Scan(
                after => Buckets.Scan(node, resource.HourlyRate, period, after),
                bucket => Add(bucket.Labels, default(Count) with { Hourly = new(default, bucket.LagIn(period)) }));
        }
    }

    private void Scan<T>(Func<string?, IEnumerable<(string Cursor, T Item)>> scan, Action<T> work) => node.Platform.Turn.Each(
        counter.Recount!.After, scan, work, after => counter = counter with { Recount = counter.Recount with { After = after } });

    private void Add(Map<string> labels, Count change)
    {
        if (change == default || !counter.Key.Matches(labels))
        {
            return;
        }

        if (counter.Key.Per.Count == 0)
        {
            counter = counter with { Count = counter.Count.Plus(change) };
            return;
        }

        var values = labels.Only(counter.Key.Per);
        PerValueCounters.Set(node, counter, values, PerValueCounters.Get(node, counter, values).Plus(change));
    }
}
