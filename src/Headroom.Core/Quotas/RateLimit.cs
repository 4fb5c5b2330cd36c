using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Quotas;

/// <summary>A limit that resets, and what is left of it in the current period.</summary>
public readonly record struct RateLimit(string Resource, Amount Limit, Amount Remaining, Window Period)
{
    /// <summary>
    /// The limit that leaves room for the fewest further requests like this one, and of those the one that resets last. An offering's
    /// overall limit tells of other tenants, so it is left out.
    /// </summary>
    /// <param name="counters">The counters that the request touches.</param>
    /// <param name="isCounted">The request takes its share of them. It is false for a refusal and for a repeat.</param>
    public static RateLimit? Tightest(CounterChanges counters, bool isCounted)
    {
        (RateLimit Limit, Int128 Requests)? tightest = null;
        foreach (var change in counters.All)
        {
            if (change is not { Resource.IsMetered: true, Limit.Value.Amount: { } limit, Window: { ResetsAt: not null } period }
                || change.Node is OfferingNode)
            {
                continue;
            }

            var used = isCounted ? change.Total + change.Revaluation.After : change.Before.Total + change.Revaluation.Before;
            var remaining = Amount.Max(limit - used, default);
            var requests = remaining.Nanos / Int128.Max(Amount.Max(change.Growth, change.Stated).Nanos, 1);
            if (tightest is not { } best || requests < best.Requests || (requests == best.Requests && period.End > best.Limit.Period.End))
            {
                tightest = (new(change.Resource.Name, limit, remaining, period), requests);
            }
        }

        return tightest?.Limit;
    }
}
