using System.Runtime.InteropServices;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Verification;

/// <summary>One node's counters as they should be, added up claim by claim.</summary>
internal sealed class NodeCount(Inspection inspection, Node node, ScopePath? scope, string? offering)
{
    private readonly Dictionary<string, List<(LimitKey Key, Dictionary<Map<string>, Count> Counts)>> resources = [];

    public void Add(Claim claim)
    {
        foreach (var name in claim.Phase == Phase.Pending ? [] : claim.Amounts.Keys.Union(claim.Hourly?.Keys ?? []))
        {
            Add(name, claim.Labels, claim.CountOf(name));
        }
    }

    /// <summary>Adds a project's reserves, and passes what is unused on to its parent. Those below it must have done so.</summary>
    public void AddReserves(Map<Amount> reserves, NodeCount parent)
    {
        foreach (var (name, amount) in reserves)
        {
            Add(name, new Reserves(amount, default));
        }

        foreach (var (name, limits) in resources.Where(each => each.Value.Count > 0))
        {
            parent.Add(name, new Reserves(default, limits[0].Counts.GetValueOrDefault(Labels.None).ReservedAbove));
        }
    }

    /// <summary>Compares the counters, once every claim has been added.</summary>
    public void Check()
    {
        foreach (var resource in node.CountedResources())
        {
            LimitsOf(resource.Name);
            var period = node.ReadCounters().Find(new(resource.Name))?.Window;
            foreach (var bucket in period is { } window ? Buckets.Scan(node, resource, window) : [])
            {
                Add(resource.Name, bucket.Labels, new(bucket.Sum, default));
            }

            foreach (var bucket in resource.HasHours && period is { } hours ? Buckets.Scan(node, resource.HourlyRate, hours) : [])
            {
                Add(resource.Name, bucket.Labels, default(Count) with { Hourly = new(default, bucket.LagIn(period!.Value)) });
            }
        }

        foreach (var (key, counts) in resources.Values.SelectMany(limits => limits))
        {
            Check(node.ReadCounters().Find(key) ?? new(key, default, null), counts);
        }
    }

    public void CheckWaiting(int waiting)
    {
        if (inspection.ShouldRepair(new(scope, offering, "waiting", $"{node.ReadCounters().Waiting}", $"{waiting}")))
        {
            node.StoreCounters(node.ReadCounters() with { Waiting = waiting });
        }
    }

    private void Add(string resource, Map<string> labels, Count change)
    {
        foreach (var (key, counts) in LimitsOf(resource).Where(limit => limit.Key.Matches(labels)))
        {
            ref var count = ref CollectionsMarshal.GetValueRefOrAddDefault(counts, labels.Only(key.Per), out _);
            count = count.Plus(change);
        }
    }

    private void Add(string resource, Reserves more)
    {
        if (LimitsOf(resource) is [var (_, overall), ..])
        {
            overall[Labels.None] = overall.GetValueOrDefault(Labels.None).Plus(default(Count) with { Reserves = more });
        }
    }

    private void Check(Counter counter, Dictionary<Map<string>, Count> counts)
    {
        var stored = counter.Key.Per.Count == 0
            ? new() { [Labels.None] = counter.Count.At(counter.Window, node.Now) }
            : PerValueCounters.Scan(node, counter).ToDictionary(each => each.Row.Values, each => each.Row.Count);
        foreach (var values in stored.Keys.Union(counts.Keys))
        {
            var (was, counted) = (stored.GetValueOrDefault(values), counts.GetValueOrDefault(values).At(counter.Window, node.Now));
            bool ShouldRepair(string figure, Amount kept, Amount found) =>
                inspection.ShouldRepair(new(scope, offering, figure, $"{kept}", $"{found}")
                {
                    Resource = counter.Key.Resource,
                    Selector = counter.Key.Narrow(values),
                });

            // Its overage clock and its alert stay as they are.
            var hasMore = (was.Hourly ?? counted.Hourly) is not null || (was.Reserves ?? counted.Reserves) is not null;
            if (ShouldRepair("used", was.Used, counted.Used) | ShouldRepair("held", was.Held, counted.Held)
                | (hasMore && (ShouldRepair("hourly", was.Hourly?.Rate ?? default, counted.Hourly?.Rate ?? default)
                    | ShouldRepair("reserve", was.Reserves?.Own ?? default, counted.Reserves?.Own ?? default)
                    | ShouldRepair("reserved", was.Reserved, counted.Reserved))))
            {
                Store(counter with { Compared = null }, values, counted with { OverSince = was.OverSince, Alerted = was.Alerted });
            }
        }
    }

    private void Store(Counter counter, Map<string> values, Count count)
    {
        if (counter.Key.Per.Count > 0)
        {
            PerValueCounters.Set(node, counter, values, count);
        }

        node.StoreCounters(node.ReadCounters().With(counter.Key.Per.Count > 0 ? counter : counter with { Count = count }));
    }

    // Loading brings the counters to the current limits and period, exactly as the next decision would.
    private List<(LimitKey Key, Dictionary<Map<string>, Count> Counts)> LimitsOf(string name)
    {
        if (!resources.TryGetValue(name, out var counts))
        {
            var limits = node.Catalog.Resources[name] is { Type: not ResourceType.Feature } resource ? node.LoadCounters(resource) : [];
            resources[name] = counts = [.. limits.Select(limit => (limit.Key, new Dictionary<Map<string>, Count>()))];
        }

        return counts;
    }
}
