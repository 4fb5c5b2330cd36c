using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.History;

/// <summary>One step: what was used in it, or for an allocation the level at its end and the <paramref name="Average"/> level.</summary>
public readonly record struct Point(Window Step, Amount Value, Amount? Average);

/// <summary>The points of one value of the labels. Without <paramref name="Labels"/> it sums those that were too many to list.</summary>
public sealed record Series(Map<string>? Labels, Seq<Point> Points);

/// <summary>A node's history, added up for a chart.</summary>
public static class HistoryView
{
    public const int MaxSteps = 1000;
    public const int MaxPoints = 20_000;

    /// <summary>The whole steps that cover a stretch of time, up to the current one.</summary>
    public static List<Window> Steps(Node node, PeriodKind kind, Instant? from, Instant? to)
    {
        if (from >= to)
        {
            throw Refusal.Invalid("from", "must be before to").AsException();
        }

        var usual = kind switch { PeriodKind.Hour => 24, PeriodKind.Day => 30, _ => 12 };
        var last = to <= node.Now ? to.Value - Duration.Epsilon : node.Now;
        List<Window> steps = [];
        var step = Periods.Around(last, kind, node.Zone);
        while (from is null ? steps.Count < usual : step.End > from)
        {
            if (steps.Count == MaxSteps)
            {
                throw Refusal.Invalid("from", $"gives over {MaxSteps} steps; ask for less time or a longer step").AsException();
            }

            steps.Add(step);
            step = Periods.Around(step.Start - Duration.Epsilon, kind, node.Zone);
        }

        steps.Reverse();
        return steps;
    }

    /// <summary>A series for each value of the labels in <paramref name="by"/>, the largest first; without any, just one.</summary>
    public static List<Series> Of(Node node, Resource resource, List<Window> steps, Seq<string> by)
    {
        resource.CheckDimensions(by, "by");
        var builders = new Dictionary<Map<string>, SeriesBuilder>();
        if (by.Count == 0)
        {
            builders[Labels.None] = new(steps, node.Now, resource.IsMetered);
        }

        foreach (var bucket in steps.Count == 0 ? [] : BucketsOf(node, resource, by, new(steps[0].Start, steps[^1].End)))
        {
            var labels = bucket.Labels.Only(by);
            if (!builders.TryGetValue(labels, out var builder))
            {
                builder = new(steps, node.Now, resource.IsMetered);
                builders.Add(labels, builder);
            }

            builder.Add(bucket);
        }

        var ranked = builders.Where(each => by.Count == 0 || !each.Value.IsEmpty)
            .OrderByDescending(each => each.Value.Size)
            .ThenBy(each => each.Key.ToString(), StringComparer.Ordinal)
            .ToList();
        var room = MaxPoints / Math.Max(1, steps.Count);
        var listed = ranked.Count <= room ? ranked.Count : room - 1;
        List<Series> series = [.. ranked.Take(listed).Select(each => new Series(each.Key, each.Value.Points()))];
        if (listed < ranked.Count)
        {
            series.Add(new(null, ranked.Skip(listed).Select(each => each.Value).Aggregate((sum, builder) => sum.Add(builder)).Points()));
        }

        return series;
    }

    // An allocation's level rests on all its earlier changes too.
    private static IEnumerable<Bucket> BucketsOf(Node node, Resource resource, Seq<string> by, Window window) =>
        !resource.IsMetered ? Levels.Changes(node, resource, by, window.End)
        : resource.HasHours ? Buckets.Scan(node, resource, window).Concat(Levels.Changes(node, resource.HourlyRate, by, window.End))
        : Buckets.Scan(node, resource, window);
}
