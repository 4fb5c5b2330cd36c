namespace Headroom.Core.Verification;

/// <summary>One node's counters as they should be, added up claim by claim.</summary>
internal sealed class NodeCount(Inspection inspection, Node node, ScopePath? scope, string? offering)
{
    private readonly Dictionary<string, List<(Slice Slice, Dictionary<Map<string>, Count> Counts)>> resources = [];

    public void Add(Claim claim)
    {
        foreach (var (name, _) in claim.Resources)
        {
            SlicesOf(name).ForEach(each => Recount.AddClaim(each.Counts, each.Slice, claim));
        }
    }

    /// <summary>Compares the counters, once every claim has been added.</summary>
    public void Check()
    {
        foreach (var counter in node.Tally.Counters)
        {
            SlicesOf(counter.Slice.Resource);
        }

        foreach (var (slice, counts) in resources.Values.SelectMany(slices => slices))
        {
            var counter = node.Tally.Find(slice) ?? new(slice, default, null);
            Recount.AddUsage(counts, node, node.Catalog.Resource(slice.Resource), slice, counter.Window);
            Check(counter, counts);
        }
    }

    public void CheckWaiting(int waiting)
    {
        if (inspection.Mends(new(scope, offering, "waiting", $"{node.Tally.Waiting}", $"{waiting}")))
        {
            node.Tally = node.Tally with { Waiting = waiting };
        }
    }

    private void Check(Counter counter, Dictionary<Map<string>, Count> counts)
    {
        var stored = Recount.Stored(node, counter);
        var mend = false;
        foreach (var values in stored.Keys.Union(counts.Keys).ToList())
        {
            var (was, counted) = (stored.GetValueOrDefault(values), counts.GetValueOrDefault(values));
            bool Mends(string figure, Amount kept, Amount found) => inspection.Mends(new(scope, offering, figure, $"{kept}", $"{found}")
            {
                Resource = counter.Slice.Resource,
                Selector = counter.Slice.Narrow(values),
            });

            mend |= Mends("used", was.Used, counted.Used) | Mends("held", was.Held, counted.Held);

            // Its overage clock and its alert stay as they are.
            stored[values] = was with { Used = counted.Used, Held = counted.Held };
        }

        if (mend)
        {
            Recount.Store(node, counter.Slice, counter.Window, stored);
        }
    }

    // Tracking first brings the counters to the current limits and period, exactly as the next decision would.
    private List<(Slice Slice, Dictionary<Map<string>, Count> Counts)> SlicesOf(string name)
    {
        if (!resources.TryGetValue(name, out var slices))
        {
            var limits = node.Catalog.Resources[name] is { Type: not ResourceType.Feature } resource ? node.Track(resource) : [];
            resources[name] = slices = [.. limits.Select(limit => (limit.Slice, new Dictionary<Map<string>, Count>()))];
        }

        return slices;
    }
}
