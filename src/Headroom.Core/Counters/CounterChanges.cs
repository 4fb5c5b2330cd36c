using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>
/// What a change would do to every counter that it touches. The counters are loaded as it is built. It is then checked, and
/// stored only if it passes, all before the claims behind the counters change.
/// </summary>
public sealed class CounterChanges
{
    // A claim touches a few counters, which are quickest to search one by one. A move may touch thousands.
    private const int MostSearchedInOrder = 32;

    private readonly List<CounterChange> changes = [];
    private readonly List<(Node Node, Resource Resource, Map<string> Labels, Amount Amount, Instant Time)> history = [];
    private Dictionary<(string Node, LimitKey Limit, Map<string> Values), CounterChange>? index;

    public ReadOnlySpan<CounterChange> All => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(changes);

    public bool Grows => changes.Exists(change => change.Grows);

    /// <summary>Loads the counters for one claim of a scope that replaces another. Either may be missing.</summary>
    public static CounterChanges Load(ScopeNode scope, Claim? before, Claim? after)
    {
        var changes = new CounterChanges();
        if (after is not null)
        {
            changes.Add(scope.NodesFor(after.Offering), after, 1);
        }

        if (before is not null)
        {
            changes.Add(scope.NodesFor(before.Offering), before, -1);
        }

        return changes;
    }

    /// <summary>Loads the counters for usage.</summary>
    public static CounterChanges Load(ScopeNode scope, UsageEvent usage)
    {
        var changes = new CounterChanges();
        changes.Add(scope, usage);
        return changes;
    }

    /// <summary>Counts usage wherever that of a scope counts.</summary>
    public void Add(ScopeNode scope, UsageEvent usage)
    {
        foreach (var node in scope.NodesFor(usage.Offering))
        {
            foreach (var (name, amount) in usage.Resources)
            {
                Add(node, scope.Catalog.Resource(name), usage.Labels, new(amount, default), usage.Time ?? scope.Now);
            }
        }
    }

    /// <summary>Counts a claim at these nodes, or with a <paramref name="sign"/> of -1 stops counting it.</summary>
    public void Add(Seq<Node> nodes, Claim claim, int sign)
    {
        var amounts = claim.Amounts;
        foreach (var node in claim.Phase == Phase.Pending ? [] : nodes)
        {
            foreach (var (name, stated) in amounts)
            {
                // A claim can always be released, even one whose resource is gone.
                if (!stated.IsZero && (sign > 0 || node.Catalog.Resources.Has(name)))
                {
                    Add(node, node.Catalog.Resource(name), claim.Labels, Count.Of(claim.Phase, stated * sign), node.Now);
                }
            }

            foreach (var (name, rate) in claim.Hourly ?? Map<Amount>.Empty)
            {
                if (node.Catalog.Resources[name] is { IsMetered: true } counted)
                {
                    AddHourly(node, counted, claim, rate * sign, nodes[0].Now);
                }
            }
        }
    }

    /// <summary>Counts a change at one node. Usage from outside the current period goes to history alone.</summary>
    public void Add(Node node, Resource resource, Map<string> labels, Count count, Instant time)
    {
        foreach (var limit in node.LoadCounters(resource))
        {
            if (limit.Key.Matches(labels))
            {
                var change = ChangeOf(node, resource, limit, labels.Only(limit.Key.Per));
                Add(change, change.Window?.Contains(time) == false ? count with { Used = default } : count);
                change.Stated += Amount.Max(count.Total, default);
            }
        }

        if (!count.Used.IsZero)
        {
            history.Add((node, resource, labels, count.Used, time));
        }
    }

    /// <summary>Changes a scope's own reserve of an allocation, or what is reserved below it.</summary>
    public void Add(ScopeNode scope, Resource resource, Reserves more) =>
        Add(OverallOf(scope, resource), default(Count) with { Reserves = more });

    /// <summary>The change of a node's overall count of a resource, which is none so far if nothing has touched it.</summary>
    public CounterChange OverallOf(Node node, Resource resource) => ChangeOf(node, resource, node.LoadCounters(resource)[0], Labels.None);

    /// <summary>Stores the counters and the history.</summary>
    internal void Store()
    {
        for (var i = 0; i < changes.Count; i++)
        {
            if (IsFirstOfItsNode(i))
            {
                Store(changes[i].Node);
            }
        }
    }

    // Whatever changes the unused part of a reserve changes what the parent counts for it.
    private void Add(CounterChange change, Count more)
    {
        var earlier = change.Change;
        change.Change = earlier.Plus(more);
        if ((change.Before.Reserves ?? earlier.Reserves ?? more.Reserves) is not null && change.Node is ScopeNode { Parent: { } parent }
            && change.Before.Plus(change.Change).ReservedAbove - change.Before.Plus(earlier).ReservedAbove is { IsZero: false } step)
        {
            Add(parent, change.Resource, new Reserves(default, step));
        }
    }

    // The time is the organization's. It lies before an offering's while the organization catches up.
    private void AddHourly(Node node, Resource counted, Claim claim, Amount rate, Instant time)
    {
        var runs = claim.Phase == Phase.Granted;
        foreach (var limit in node.LoadCounters(counted).Where(limit => limit.Key.Matches(claim.Labels)))
        {
            var change = ChangeOf(node, counted, limit, claim.Labels.Only(limit.Key.Per));
            change.HourlyGrowth += rate;
            var period = change.Window!.Value;
            Add(change, default(Count) with { Hourly = runs ? HourlyUse.Change(rate, period, Instant.Max(time, period.Start)) : null });
        }

        if (runs)
        {
            history.Add((node, counted.HourlyRate, claim.Labels, rate, time));
        }
    }

    private bool IsFirstOfItsNode(int position)
    {
        for (var i = position - 1; i >= 0; i--)
        {
            if (changes[i].Node.Id == changes[position].Node.Id)
            {
                return false;
            }
        }

        return true;
    }

    // All that changes at one node goes into one new row.
    private void Store(Node node)
    {
        var stored = node.ReadCounters();
        var (counters, buckets) = (stored.All, stored.Buckets);
        var hasChanged = false;
        foreach (var change in changes)
        {
            if (change.Node.Id == node.Id && change.Store() is { } counter)
            {
                (counters, hasChanged) = (counters.With(counter), true);
            }
        }

        foreach (var (at, resource, labels, amount, time) in history)
        {
            if (at.Id == node.Id)
            {
                (buckets, hasChanged) = (Buckets.Record(node, buckets, resource, labels, amount, time), true);
            }
        }

        if (hasChanged)
        {
            node.StoreCounters(stored with { All = counters, Buckets = buckets });
        }
    }

    private CounterChange ChangeOf(Node node, Resource resource, EffectiveLimit limit, Map<string> values)
    {
        var key = (node.Id, limit.Key, values);
        if (changes.Count == MostSearchedInOrder)
        {
            index ??= changes.ToDictionary(each => each.Key);
        }

        foreach (var known in index is null ? All : [])
        {
            if (known.Resource.Name == resource.Name && known.Key.Equals(key))
            {
                return known;
            }
        }

        if (index?.GetValueOrDefault(key) is not { } change)
        {
            change = new(node, resource, limit, values);
            changes.Add(change);
            index?.Add(key, change);
        }

        return change;
    }
}
