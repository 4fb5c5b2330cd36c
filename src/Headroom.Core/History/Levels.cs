using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.History;

/// <summary>An allocation's changes from the beginning, whose running sum is its level.</summary>
internal static class Levels
{
    /// <summary>
    /// A claim made before a label became a dimension was recorded without it, but is released with it. So up to the end
    /// of that hour everything counts under no labels, and then what was held passes to the labels that it really had.
    /// </summary>
    public static IEnumerable<Bucket> Changes(Node node, Resource resource, Seq<string> by, Instant until)
    {
        if (resource.DimensionsAdded.Only(by) is not { Count: > 0 } added)
        {
            return Buckets.Scan(node, resource, new(Times.Earliest, until));
        }

        var hour = Periods.Around(added.Values.Max(), PeriodKind.Hour, node.Zone);
        var earlier = Buckets.Scan(node, resource, new(Times.Earliest, hour.End)).Select(bucket => bucket with { Labels = Labels.None });
        var later = Buckets.Scan(node, resource, new(hour.End, Times.Latest)).ToList();

        // What is granted now, less all that has changed since, is what was held then.
        var held = node.ScanAllClaims(null)
            .Select(each => each.Row.Claim)
            .OfType<Claim>()
            .Where(claim => claim.Phase == Phase.Granted)
            .Select(claim => (claim.Labels, Amount: claim.Resources[resource.Name] + (claim.Hourly?[resource.Name] ?? default)))
            .Concat(later.Select(bucket => (bucket.Labels, Amount: -bucket.Sum)))
            .AggregateBy(each => each.Labels.Only(by), Amount.Zero, (sum, each) => sum + each.Amount);
        var seconds = Instant.Min(hour.End, node.Now).ToUnixTimeSeconds() - hour.Start.ToUnixTimeSeconds();
        Bucket Passing(Map<string> labels, Amount amount) => new(resource.Name, hour.Start, labels, amount, amount * seconds);

        return earlier.Concat(later)
            .Concat(held.SelectMany(each => new[] { Passing(Labels.None, -each.Value), Passing(each.Key, each.Value) }))
            .Where(bucket => bucket.Start < until);
    }
}
