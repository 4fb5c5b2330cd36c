using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>A node's history, summed by the hour. It covers the subtree, and stays where it arose when a project moves.</summary>
public static class Buckets
{
    private const int MaxOpenBuckets = 16;

    /// <summary>The buckets that start within a window, in no order.</summary>
    public static IEnumerable<Bucket> Scan(Node node, Resource resource, Window window) =>
        Rows(node, resource, window, null).Select(row => row.Record).Concat(OpenIn(node, resource, window));

    /// <summary>The same in order of their start, from after a cursor on. Those that are open are given rows first.</summary>
    internal static IEnumerable<(string Cursor, Bucket Bucket)> Scan(Node node, Resource resource, Window window, string? after)
    {
        if (OpenIn(node, resource, window).ToList() is [_, ..] open)
        {
            open.ForEach(bucket => Close(node, bucket));
            node.StoreCounters(node.ReadCounters() with { Buckets = node.ReadCounters().Buckets.Except(open).ToSeq() });
        }

        return Rows(node, resource, window, after);
    }

    /// <summary>Gives a node's open buckets with a change added.</summary>
    internal static Seq<Bucket> Record(Node node, Seq<Bucket> open, Resource resource, Map<string> labels, Amount amount, Instant time)
    {
        // A bucket ends with its period, so that a period can be recounted from buckets.
        var start = Periods.Around(time, PeriodKind.Hour, node.Zone).Start;
        start = resource.Period is { } period ? Instant.Max(start, node.PeriodAt(period, time).Start) : start;
        var lag = resource.IsMetered ? default : amount * (time.ToUnixTimeSeconds() - start.ToUnixTimeSeconds());
        var (series, kept, last) = (SeriesOf(resource), labels.Only(resource.Dimensions), resource.IsMetered ? time : (Instant?)null);

        var added = new Bucket(series, start, kept, amount, lag) { Last = last };
        for (var i = 0; i < open.Count; i++)
        {
            if (open[i].Series != series || !(open[i].IsCrowded || open[i].Labels.Equals(kept)))
            {
                continue;
            }

            if (open[i].Start != start)
            {
                Close(node, open[i]);
                return open.SetItem(i, added);
            }

            if (open[i].Labels.Equals(kept))
            {
                return open.SetItem(i, open[i].Plus(added));
            }

            Close(node, added);
            return open;
        }

        return open.Count < MaxOpenBuckets ? open.Add(added) : MakeRoom(node, open, resource, added);
    }

    /// <summary>Adds a bucket to the node's rows.</summary>
    internal static void Close(Node node, Bucket bucket)
    {
        var key = KeyOf(node, bucket);
        node.Records.Set(Bucket.Table, key, node.Records.Get(Bucket.Table, key)?.Plus(bucket) ?? bucket with { IsCrowded = false });
    }

    /// <summary>Replaces the row of a bucket.</summary>
    internal static void Store(Node node, Bucket bucket) => node.Records.Set(Bucket.Table, KeyOf(node, bucket), bucket);

    // The labels of a per limit, such as users, seldom repeat soon. Keeping them open would only make the node's row large.
    private static Seq<Bucket> MakeRoom(Node node, Seq<Bucket> open, Resource resource, Bucket added)
    {
        if (node is ScopeNode scope && scope.Organization.Root.LimitsOn(resource).Any(limit => limit.Key.Per.Count > 0)
            && open.Where(bucket => bucket.Series == added.Series).ToList() is { Count: > MaxOpenBuckets / 2 } crowd)
        {
            crowd.ForEach(bucket => Close(node, bucket));
            return [.. open.Where(bucket => bucket.Series != added.Series), added with { IsCrowded = true }];
        }

        Close(node, open[0]);
        return open.RemoveAt(0).Add(added);
    }

    private static IEnumerable<(string Key, Bucket Record)> Rows(Node node, Resource resource, Window window, string? after)
    {
        var prefix = Prefix(node, SeriesOf(resource));
        return node.Records.Scan(Bucket.Table, new KeyRange(prefix + window.Start.Key(), prefix + window.End.Key()).After(after));
    }

    private static IEnumerable<Bucket> OpenIn(Node node, Resource resource, Window window)
    {
        var series = SeriesOf(resource);
        return node.ReadCounters().Buckets.Where(bucket => bucket.Series == series && window.Contains(bucket.Start));
    }

    private static string KeyOf(Node node, Bucket bucket) => $"{Prefix(node, bucket.Series)}{bucket.Start.Key()}{bucket.Labels.Digest()}";

    // Usage and allocations are kept apart, in case a name is registered again with the other type.
    internal static string SeriesOf(Resource resource) => resource.IsMetered ? "+" + resource.Name : resource.Name;

    private static string Prefix(Node node, string series) => $"{node.Id}/{series} ";
}
