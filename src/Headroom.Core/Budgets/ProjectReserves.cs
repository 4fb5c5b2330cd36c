using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Budgets;

/// <summary>
/// Keeps the counters in step with grants of the mode <c>reserve</c>. At each ancestor a project counts the greater of its use and
/// its reserve, which <see cref="CounterChanges"/> keeps up as the use changes.
/// </summary>
internal static class ProjectReserves
{
    /// <summary>The sum of a project's reserves that are active at a time.</summary>
    public static Map<Amount> GrantedAt(Scope scope, Instant time) => scope.Grants.Values
        .Where(grant => grant.Mode == GrantMode.Reserve && grant.IsActive(time))
        .SelectMany(grant => grant.Limits)
        .Aggregate(Map<Amount>.Empty, (sums, rule) => sums.Plus(rule.Key.Resource, rule.Value.Amount!.Value));

    /// <summary>What it takes to give a project exactly these reserves.</summary>
    public static CounterChanges ChangesTo(ScopeNode project, Map<Amount> reserves)
    {
        var changes = new CounterChanges();
        var counted = Map<Amount>.From(Counted(project).Select(each => KeyValuePair.Create(each.Resource, each.Count.Reserves!.Own)));
        foreach (var name in reserves.Keys.Union(counted.Keys).Where(name => reserves[name] != counted[name]))
        {
            changes.Add(project, project.Catalog.Resource(name), new Reserves(reserves[name] - counted[name], default));
        }

        return changes;
    }

    /// <summary>Has what is reserved for a project, and below it, count at another parent.</summary>
    public static void Move(CounterChanges changes, ScopeNode project, ScopeNode parent)
    {
        foreach (var (name, count) in Counted(project))
        {
            changes.Add(project.Parent!, project.Catalog.Resource(name), new Reserves(default, -count.ReservedAbove));
            changes.Add(parent, project.Catalog.Resource(name), new Reserves(default, count.ReservedAbove));
        }
    }

    private static IEnumerable<(string Resource, Count Count)> Counted(ScopeNode project) =>
        project.ReadCounters().All.Where(counter => counter.Count.Reserves is not null).Select(each => (each.Key.Resource, each.Count));
}
