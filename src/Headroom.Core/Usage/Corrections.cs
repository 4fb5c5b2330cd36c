using Headroom.Core.Billing;
using Headroom.Core.Counters;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Usage;

/// <summary>A correction takes back usage that was recorded, so it can't take back more than that.</summary>
internal static class Corrections
{
    /// <summary>Refuses usage with a negative amount that would leave any count of its period below zero.</summary>
    public static void Check(ScopeNode scope, UsageEvent usage, CounterChanges changes)
    {
        var time = usage.Time ?? scope.Now;
        foreach (var change in changes.All)
        {
            var amount = usage.Resources[change.Resource.Name];
            if (amount.IsNegative && UsedAt(change, time) is var used && (used + amount).IsNegative)
            {
                var (name, unit) = (change.Resource.Name, change.Resource.Unit);
                var where = change.Node is ScopeNode counted ? counted.Path.Text : $"Offering {usage.Offering}";
                var which = change.Selector is { } selector ? $" ({selector})" : "";
                var detail = $"{where} has used {Units.Of(used, name, unit)}{which} in that period, "
                    + $"so a correction can't take back {Units.Readable(-amount, unit)}. Give it the time and labels of the usage.";
                throw (Refusal.Conflict(detail) with { Field = $"resources.{name}" }).AsException();
            }
        }
    }

    /// <summary>
    /// What is counted from a correction is cut to what there is to take back, since the usage may have added less. Under tiers its
    /// price comes off the top of the organization's total, whoever was charged for that, so only the organization's count bounds that.
    /// </summary>
    public static UsageEvent Bound(ScopeNode scope, UsageEvent counted, Seq<PricedUsage> priced)
    {
        var amounts = counted.Resources;
        foreach (var change in amounts.Values.Any(amount => amount.IsNegative) ? CounterChanges.Load(scope, counted).All : [])
        {
            var name = change.Resource.Name;
            var isOverall = change is { Node: ScopeNode { Parent: null }, Limit.Key.IsOverall: true };
            if (amounts[name].IsNegative && (isOverall || !CountsTieredPrice(change, counted.Labels, priced)))
            {
                amounts = amounts.With(name, Amount.Max(amounts[name], Amount.Min(-UsedAt(change, counted.Time ?? scope.Now), default)));
            }
        }

        return counted with { Resources = amounts };
    }

    private static bool CountsTieredPrice(CounterChange change, Map<string> labels, Seq<PricedUsage> priced) => change.Resource.Counts
        .Any(rule => rule.Weight is null && rule.Matches(labels) && priced.Any(each => each.Resource == rule.Source && each.IsTiered));

    // Only the current period has a counter. Any other is summed from its history.
    private static Amount UsedAt(CounterChange change, Instant time)
    {
        if (change.Window?.Contains(time) == true)
        {
            return change.Before.Used;
        }

        var (node, resource) = (change.Node, change.Resource);
        var period = node.PeriodAt(resource.Period!.Value, time);
        node.Platform.Turn.IsExtended = true;
        BucketSplits.AlignWith(node, resource, period);
        return Buckets.Scan(node, resource, period)
            .Where(bucket => change.Counts(bucket.Labels))
            .Aggregate(Amount.Zero, (sum, bucket) => sum + bucket.Sum);
    }
}
