using Headroom.Core.Budgets;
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

    /// <summary>On the overall row, the limits that each value of some labels has.</summary>
    public Seq<EffectiveLimit> PerLimits { get; init; }
}

/// <summary>Limits and their use, for reading.</summary>
public static class QuotaView
{
    /// <summary>Every allocation and metered resource.</summary>
    public static IEnumerable<Resource> Resources(Node node) =>
        node.Catalog.Resources.Values.Where(resource => resource.Type != ResourceType.Feature);

    /// <summary>The rows of every allocation and metered resource.</summary>
    public static IEnumerable<Quota> Scan(Node node, ValueChoice? values = null) =>
        Resources(node).SelectMany(resource => Scan(node, resource, values));

    /// <summary>The overall row, then one for each selector and for each <c>per</c> value in use.</summary>
    public static IEnumerable<Quota> Scan(Node node, Resource resource, ValueChoice? values = null) =>
        Complete(node, resource, ScanOwn(node, resource, values ?? ValueChoice.All, (_, _) => true), labels: null);

    /// <summary>
    /// A row for each of the node's limits that a request with exactly these labels would meet, whether or not anything is used. Their
    /// room is also bounded by each limit above that it would meet.
    /// </summary>
    public static IEnumerable<Quota> Of(Node node, Resource resource, Map<string> labels)
    {
        var rows = from limit in node.LoadCounters(resource)
                   where limit.Key.Matches(labels)
                   select RowOf(node, resource, limit, labels.Only(limit.Key.Per));
        return Complete(node, resource, rows, labels);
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
        from quota in ScanOwn(node, resource, ValueChoice.All, (limit, count) => !limit.Admits(count.Total))
        select node.Violation(resource.Name, quota.Selector, quota.Limit.Value, quota.Count.Total, default);

    // Adds to a node's rows what follows from its other limits and from those above it.
    private static IEnumerable<Quota> Complete(Node node, Resource resource, IEnumerable<Quota> rows, Map<string>? labels)
    {
        List<(Node Node, EffectiveLimit Limit, Amount Kept)> bounds = [];
        var kept = Amount.Zero;
        for (var above = node; above is not null; above = (above as ScopeNode)?.Parent)
        {
            bounds.AddRange(above.LoadCounters(resource).Select(limit => (above, limit, kept)));
            var overall = above.CountOf(new LimitKey(resource.Name), Labels.None);
            kept += overall.ReservedAbove - overall.Reserved;
        }

        Limit RoomFor(Quota row, Node at, EffectiveLimit limit, Amount keptBelow)
        {
            var met = at == node || labels is null ? ValuesMetBy(row.Selector?.Terms ?? [], limit.Key)
                : limit.Key.Matches(labels) ? labels.Only(limit.Key.Per) : null;
            return met is null ? Limit.Unlimited : RowOf(at, resource, limit, met, kept: keptBelow).Available;
        }

        var organization = node is ScopeNode { Parent: null, Organization: { HasTariffs: true } priced } ? priced : null;
        return rows.Select(row => row with
        {
            Available = bounds.Where(bound => bound.Node != node || bound.Limit.Key != row.Limit.Key)
                .Select(bound => RoomFor(row, bound.Node, bound.Limit, bound.Kept))
                .Aggregate(row.Available, Limit.Min),
            Included = row.Limit.Key.IsOverall ? organization?.Pricing.IncludedOf(resource, node.Now) : null,
            PerLimits = row.Limit.Key.IsOverall ? node.LimitsOn(resource).Where(limit => limit.Key.Per.Count > 0).ToSeq() : [],
        });
    }

    // Whatever fits some terms also counts against each limit that asks for no more than those. Null if this one asks for more.
    private static Map<string>? ValuesMetBy(Seq<SelectorTerm> terms, LimitKey key)
    {
        var values = terms.Where(term => term is { Operator: SelectorOperator.In, Values.Count: 1 } && key.Per.Contains(term.Key))
            .Aggregate(Labels.None, (found, term) => found.With(term.Key, term.Values[0]));
        return key.Narrow(values)?.Terms.All(terms.Contains) == false ? null : values;
    }

    // The room is that of a scope for which so much of the reserves here is kept.
    private static Quota RowOf(
        Node node, Resource resource, EffectiveLimit limit, Map<string> values, Count? known = null, Amount kept = default)
    {
        var (own, count) = (node.LimitFor(resource, limit, values), known ?? node.CountOf(limit.Key, values));
        if (limit.Key.IsOverall && resource.IsCounted && node is ScopeNode { Parent: null } root)
        {
            count = count with { Held = count.Held + HoldRevaluation.Of(root.Organization, resource, count.Held) };
        }

        var room = Limit.Min(own.Value.Less(count.Total + count.Reserved) + new Limit(kept), own.Value.Less(count.Total));
        return new(resource, limit.Key.Narrow(values), own, count, room, node.ReadCounters().Find(limit.Key)?.Window?.ResetsAt);
    }

    private static IEnumerable<Quota> ScanOwn(Node node, Resource resource, ValueChoice values, Func<Limit, Count, bool> isWanted) =>
        from limit in node.LoadCounters(resource)
        from row in limit.Key.Per.Count == 0
            ? [RowOf(node, resource, limit, Labels.None)]
            : values.Scan(node, resource, limit, isWanted).Select(each => RowOf(node, resource, limit, each.Values, each.Count))
        where isWanted(row.Limit.Value, row.Count)
        select row;
}
