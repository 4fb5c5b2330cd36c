using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.History;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;

namespace Headroom.Engine.Views;

/// <summary>The use of one project, or under one value of a label. <paramref name="Name"/> is the project's path, or that value.</summary>
public sealed record UsagePart(string Name, string Title, Amount Amount);

/// <summary>One month's use of a resource. Of an allocation it is what was granted at the month's end, or now.</summary>
/// <param name="Total">All of it.</param>
/// <param name="Largest">The largest parts, largest first.</param>
/// <param name="Others">The sum of the other parts.</param>
/// <param name="Unassigned">What had no such label, or is not in any of the projects that were compared.</param>
/// <param name="IsComplete">False if there were too many projects to compare them all.</param>
public sealed record UsageBreakdown(Amount Total, IReadOnlyList<UsagePart> Largest, Amount Others, Amount Unassigned, bool IsComplete);

public static class UsageViews
{
    /// <summary>By the values of a dimension, or without one by the projects directly below the scope.</summary>
    public static Operation<UsageBreakdown> Breakdown(
        string scope, string resource, string? dimension, DateTimeOffset? month, int listed) =>
        Operation.In(scope, Permission.Read, node =>
        {
            var counted = LimitEntries.Counted(node.Catalog, resource, "resource");
            var time = Times.From(month, "month") ?? node.Now;
            Invalid.ThrowIf(time > node.Now, "month", "has not begun yet");
            List<Window> steps = [node.PeriodAt(PeriodKind.Month, time)];
            return Reply.Ok(dimension is null ? ByProject(node, counted, steps, listed) : ByLabel(node, counted, steps, dimension, listed));
        }).Slow();

    private static UsageBreakdown ByLabel(ScopeNode node, Resource resource, List<Window> steps, string key, int listed)
    {
        var series = HistoryView.Of(node, resource, steps, [key]);
        var parts = from each in series
                    let value = each.Labels?[key]
                    where value is not null
                    select new UsagePart(value, value, each.Points[0].Value);
        var unassigned = Sum(series.Where(each => each.Labels?.Count == 0).Select(each => each.Points[0].Value));
        return Rank(Sum(series.Select(each => each.Points[0].Value)), parts, unassigned, listed);
    }

    private static UsageBreakdown ByProject(ScopeNode node, Resource resource, List<Window> steps, int listed)
    {
        Amount UseOf(ScopeNode scope) => HistoryView.Of(scope, resource, steps, [])[0].Points[0].Value;

        var below = node.ScanSubtree().Skip(1).Take(TreeViews.MostProjects + 1).ToList();
        var parts = below.Take(TreeViews.MostProjects)
            .Where(each => each.Parent!.Path == node.Path)
            .Select(each => new UsagePart(each.Path.Text, each.Scope.DisplayName ?? each.Path.Leaf, UseOf(each)))
            .ToList();

        // A project that was moved here brings its own history, which this scope's does not have.
        var inProjects = Sum(parts.Select(part => part.Amount));
        var total = Amount.Max(UseOf(node), inProjects);
        return Rank(total, parts, total - inProjects, listed) with { IsComplete = below.Count <= TreeViews.MostProjects };
    }

    private static UsageBreakdown Rank(Amount total, IEnumerable<UsagePart> parts, Amount unassigned, int listed)
    {
        var largest = parts.Where(part => !part.Amount.IsZero).OrderByDescending(part => part.Amount).Take(listed).ToList();
        return new(total, largest, total - unassigned - Sum(largest.Select(part => part.Amount)), unassigned, IsComplete: true);
    }

    private static Amount Sum(IEnumerable<Amount> amounts) => amounts.Aggregate(Amount.Zero, (sum, amount) => sum + amount);
}
