namespace Headroom.Core.Counters;

/// <summary>
/// Up to an hour of one resource with one set of labels. For usage, <paramref name="Sum"/> is what was used. For an
/// allocation it is the net change, and <paramref name="Lag"/> sums each change times its seconds after the start.
/// </summary>
public sealed record Bucket(string Series, Instant Start, Map<string> Labels, Amount Sum, Amount Lag)
{
    public Bucket Plus(Amount sum, Amount lag) => this with { Sum = Sum + sum, Lag = Lag + lag };
}

/// <summary>A node's roll-ups. Like its counters they cover its subtree, and they stay where they arose when a project moves.</summary>
public static class History
{
    private const int MaxOpenBuckets = 16;

    /// <summary>The buckets that start within a window, in no order.</summary>
    public static IEnumerable<Bucket> Read(Node node, Resource resource, Window window)
    {
        var series = SeriesOf(resource);
        var prefix = Prefix(node, series);
        return node.Records.Scan(Tables.Buckets, new(prefix + window.Start.Key(), prefix + window.End.Key()))
            .Select(row => row.Record)
            .Concat(node.Tally.Buckets.Where(bucket => bucket.Series == series && window.Contains(bucket.Start)));
    }

    /// <summary>Gives a node's open buckets with a change added.</summary>
    internal static Seq<Bucket> Record(Node node, Seq<Bucket> open, Resource resource, Map<string> labels, Amount amount, Instant time)
    {
        // A bucket never straddles the start of a period, so a period can be recounted from buckets exactly.
        var start = Periods.Around(time, PeriodKind.Hour, node.Zone).Start;
        start = resource.Period is { } period ? Instant.Max(start, node.PeriodAt(period, time).Start) : start;
        var lag = resource.IsMetered ? default : amount * (time.ToUnixTimeSeconds() - start.ToUnixTimeSeconds());
        var (series, kept) = (SeriesOf(resource), labels.Only(resource.Dimensions));

        for (var i = 0; i < open.Count; i++)
        {
            if (open[i].Series != series || !open[i].Labels.Equals(kept))
            {
                continue;
            }

            if (open[i].Start == start)
            {
                return open.SetItem(i, open[i].Plus(amount, lag));
            }

            Close(node, open[i]);
            return open.SetItem(i, new(series, start, kept, amount, lag));
        }

        if (open.Count == MaxOpenBuckets)
        {
            Close(node, open[0]);
            open = open.RemoveAt(0);
        }

        return open.Add(new(series, start, kept, amount, lag));
    }

    private static void Close(Node node, Bucket bucket)
    {
        var key = $"{Prefix(node, bucket.Series)}{bucket.Start.Key()}{bucket.Labels.Digest()}";
        node.Records.Set(Tables.Buckets, key, node.Records.Get(Tables.Buckets, key)?.Plus(bucket.Sum, bucket.Lag) ?? bucket);
    }

    // Usage and allocations are kept apart, in case a name is registered again with the other type.
    private static string SeriesOf(Resource resource) => resource.IsMetered ? "+" + resource.Name : resource.Name;

    private static string Prefix(Node node, string series) => $"{node.Id}/{series} ";
}
