using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>The first step of every decision: it makes a node's counters those of its present limits and period.</summary>
public static class CounterLoading
{
    /// <summary>
    /// Gives the limits on a resource, once the node has a counter for exactly those, in the current period. So a limit that is
    /// added later counts what is already there, and one that is gone costs nothing. A recount may end the turn.
    /// </summary>
    public static Seq<EffectiveLimit> LoadCounters(this Node node, Resource resource)
    {
        var limits = node.LimitsOn(resource);
        var window = resource.Period is { } period ? node.PeriodAt(period, node.Now) : (Window?)null;
        if (!AreCurrent(node.ReadCounters(), limits, window))
        {
            NoteRecount(node, resource.Name);
            CounterRecount.Run(node, resource, limits, window);
        }

        return limits;
    }

    public static Count LoadOverall(this Node node, Resource resource)
    {
        // Loading may start a new period, so the counters are read only after it.
        var overall = node.LoadCounters(resource)[0].Key;
        return node.CountOf(overall, Labels.None);
    }

    /// <summary>What counts against a limit as of now, for one value if it has <c>per</c> labels. Its counter must be loaded.</summary>
    public static Count CountOf(this Node node, LimitKey key, Map<string> values) =>
        node.ReadCounters().Find(key) is { } counter ? node.CountOf(counter, values) : default;

    internal static Count CountOf(this Node node, Counter counter, Map<string> values) =>
        counter.Key.Per.Count > 0 ? PerValueCounters.Get(node, counter, values) : counter.Count.At(counter.Window, node.Now);

    /// <summary>The registered resources that a node has counters for.</summary>
    internal static List<Resource> CountedResources(this Node node) =>
    [
        .. node.ReadCounters().All.Select(counter => counter.Key.Resource).Distinct()
            .Select(name => node.Catalog.Resources[name])
            .OfType<Resource>()
            .Where(resource => resource.Type != ResourceType.Feature),
    ];

    private static bool AreCurrent(ScopeCounters counters, Seq<EffectiveLimit> limits, Window? window)
    {
        var (resource, found) = (limits[0].Key.Resource, 0);
        foreach (var counter in counters.All)
        {
            if (counter.Key.Resource != resource)
            {
                continue;
            }

            if (counter.Window != window || counter.Recount is not null || !(counter.Key.IsOverall || Has(limits, counter.Key)))
            {
                return false;
            }

            found += counter.Key.IsOverall && window is null ? 0 : 1;
        }

        // An allocation's overall counter is kept from its first claim on, so a missing one is zero.
        return found == limits.Count - (window is null ? 1 : 0);
    }

    private static bool Has(Seq<EffectiveLimit> limits, LimitKey key)
    {
        foreach (var limit in limits)
        {
            if (limit.Key == key)
            {
                return true;
            }
        }

        return false;
    }

    private static void NoteRecount(Node node, string name)
    {
        var locate = node.Locator();
        node.Platform.NoteRecount(later =>
        {
            if (later.Catalog.Resources[name] is { } resource)
            {
                locate(later)?.LoadCounters(resource);
            }
        });
    }
}
