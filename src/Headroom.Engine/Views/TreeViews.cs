using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Limits;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Limits;

namespace Headroom.Engine.Views;

public sealed record ScopeQuota(ScopePath Path, QuotaRow Quota);

/// <summary>How a scope and its projects stand against their limits.</summary>
/// <param name="Fullest">The limits of which the largest part is used, fullest first.</param>
/// <param name="IsComplete">False if there were too many projects to look at them all.</param>
/// <param name="HasHistory">Something has been used or claimed here at some time.</param>
public sealed record TreeSummary(IReadOnlyList<ScopeQuota> Fullest, bool IsComplete, bool HasHistory);

/// <summary>Reads that go through a scope's projects. They run on a snapshot, and stop after a stated number.</summary>
public static class TreeViews
{
    public const int MostProjects = 10_000;

    public static Operation<TreeSummary> Summary(string scope, int listed, int mostProjects = MostProjects) =>
        Operation.In(scope, Permission.Read, node =>
        {
            var scopes = node.ScanSubtree().Take(mostProjects + 2).ToList();
            var fullest = scopes.Take(mostProjects + 1)
                .SelectMany(each => LimitsInUse(each, listed), (each, quota) => (each.Path, Quota: quota))
                .OrderByDescending(each => Utilization.Of(each.Quota))
                .Take(listed)
                .Select(each => new ScopeQuota(each.Path, QuotaOperations.Show(each.Quota)));
            var hasHistory = QuotaView.Resources(node)
                .Any(resource => !resource.IsProjects && Buckets.Scan(node, resource, new(Times.Earliest, Times.Latest)).Any());
            return Reply.Ok(new TreeSummary([.. fullest], scopes.Count <= mostProjects + 1, hasHistory));
        }).Slow();

    /// <summary>Whether a Kubernetes namespace is bound to the scope, or to one of its first thousand projects.</summary>
    public static Operation<bool> HasNamespaces(string scope) => Operation.In(scope, Permission.Read, node =>
        Reply.Ok(node.ScanSubtree().Take(Sizes.PageItems + 1).Any(each => each.Scope.Namespaces.Count > 0))).Slow();

    // Most projects have no limit of their own on most resources, and for those no counter is read.
    private static IEnumerable<Quota> LimitsInUse(ScopeNode node, int values) =>
        from resource in QuotaView.Resources(node)
        where node.LimitsOn(resource).Any(limit => !limit.Value.IsUnlimited || limit.HasExceptions)
        from quota in QuotaView.Scan(node, resource, new(values, FullestFirst: true))
        where !quota.Count.Total.IsZero && Utilization.Of(quota) is not null
        select quota;
}
