using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Quotas;

/// <summary>One limit with its use. <paramref name="Available"/> is the least room at the node and above it.</summary>
public sealed record Quota(Resource Resource, Selector? Selector, EffectiveLimit Limit, Count Count, Limit Available, Instant? ResetsAt)
{
    /// <summary>On an organization's overall row, how much its tariffs give for free.</summary>
    public Amount? Included { get; init; }
}

/// <summary>Limits and their use, for reading.</summary>
public static class QuotaView
{
    /// <summary>The rows of every allocation and metered resource.</summary>
    public static IEnumerable<Quota> Scan(Node node, int mostValues = int.MaxValue) => node.Catalog.Resources.Values
        .Where(resource => resource.Type != ResourceType.Feature)
        .SelectMany(resource => Scan(node, resource, mostValues));

    /// <summary>
    /// The overall row, then one for each selector and for each <c>per</c> value in use. Of a limit's values, only the first
    /// <paramref name="mostValues"/> are kept in memory.
    /// </summary>
    public static IEnumerable<Quota> Scan(Node node, Resource resource, int mostValues = int.MaxValue)
    {
        List<(Node Node, EffectiveLimit Limit)> bounds = [];
        for (var above = node; above is not null; above = (above as ScopeNode)?.Parent)
        {
            bounds.AddRange(above.LoadCounters(resource).Select(limit => (above, limit)));
        }

        return ScanOwn(node, resource, mostValues, (_, _) => true).Select(row => row with
        {
            Available = bounds.Where(bound => bound.Node != node || bound.Limit.Key != row.Limit.Key)
                .Select(bound => RoomFor(row.Selector?.Terms ?? [], bound.Node, bound.Limit))
                .Aggregate(row.Available, Limit.Min),
            Included = node is ScopeNode { Parent: null, Organization: { HasTariffs: true } organization } && row.Limit.Key.IsOverall
                ? organization.Pricing.IncludedOf(resource, node.Now)
                : null,
        });
    }

    /// <summary>
    /// Whether reading a node's quotas scans the values of a <c>per</c> limit. It loads the counters, so that a snapshot need
    /// not count them again.
    /// </summary>
    public static bool HasPerLimits(Node start)
    {
        var labeled = start.Catalog.Resources.Values
            .Where(resource => resource is { Type: not ResourceType.Feature, Dimensions.Count: > 0 });
        var found = false;
        for (var node = start; node is not null; node = (node as ScopeNode)?.Parent)
        {
            foreach (var resource in labeled)
            {
                found |= node.LoadCounters(resource).Any(limit => limit.Key.Per.Count > 0);
            }
        }

        return found;
    }

    /// <summary>The limits that a node is over as it stands.</summary>
    public static IEnumerable<Violation> ScanOverflows(Node node) =>
        from resource in node.CountedResources()
        from quota in ScanOwn(node, resource, int.MaxValue, (limit, count) => !limit.Admits(count.Total))
        select node.Violation(resource.Name, quota.Selector, quota.Limit.Value, quota.Count.Total, default);

    // Whatever fits some terms also counts against each limit that asks for no more than those.
    private static Limit RoomFor(Seq<SelectorTerm> terms, Node node, EffectiveLimit limit)
    {
        var (key, values) = (limit.Key, Labels.None);
        foreach (var term in terms.Where(term => term is { Operator: SelectorOperator.In, Values.Count: 1 } && key.Per.Contains(term.Key)))
        {
            values = values.With(term.Key, term.Values[0]);
        }

        if (key.Narrow(values)?.Terms.All(terms.Contains) == false)
        {
            return Limit.Unlimited;
        }

        var counter = node.ReadCounters().Find(key);
        var count = key.Per.Count == 0 ? counter?.Count ?? default : PerValueCounters.Get(node, counter!, values);
        return key.Per.Count > 0 && count.IsZero ? Limit.Unlimited : limit.Value.Less(count.Total);
    }

    private static IEnumerable<Quota> ScanOwn(Node node, Resource resource, int mostValues, Func<Limit, Count, bool> isWanted) =>
        from limit in node.LoadCounters(resource)
        let counter = node.ReadCounters().Find(limit.Key)
        from row in limit.Key.Per.Count == 0
            ? [new(Labels.None, counter?.Count ?? default)]
            : ScanValues(node, counter!, mostValues, count => isWanted(limit.Value, count))
        where isWanted(limit.Value, row.Count)
        let available = limit.Value.Less(row.Count.Total)
        select new Quota(resource, limit.Key.Narrow(row.Values), limit, row.Count, available, counter?.Window?.ResetsAt);

    // The rows are stored in order of a digest, so all of them are read to find the first by name.
    private static IEnumerable<PerValueCounter> ScanValues(Node node, Counter counter, int most, Func<Count, bool> isWanted)
    {
        var lastFirst = new PriorityQueue<PerValueCounter, string>(Comparer<string>.Create((a, b) => string.CompareOrdinal(b, a)));
        foreach (var (_, row) in PerValueCounters.Scan(node, counter).Where(each => !each.Row.Count.IsZero && isWanted(each.Row.Count)))
        {
            lastFirst.Enqueue(row, row.Values.ToString());
            if (lastFirst.Count > most)
            {
                lastFirst.Dequeue();
            }
        }

        return lastFirst.UnorderedItems.OrderBy(item => item.Priority, StringComparer.Ordinal).Select(item => item.Element);
    }
}
