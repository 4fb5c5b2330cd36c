using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>What a change does to one counter.</summary>
public sealed class CounterChange
{
    private readonly Counter counter;

    /// <summary>The counter must have been loaded.</summary>
    internal CounterChange(Node node, Resource resource, EffectiveLimit limit, Map<string> values, Count? known = null)
    {
        (Node, Resource, Limit, Values) = (node, resource, node.LimitFor(resource, limit, values), values);
        counter = node.ReadCounters().Find(limit.Key) ?? new(limit.Key, default, null);
        Before = known ?? node.CountOf(counter, values);
    }

    public Node Node { get; }

    public Resource Resource { get; }

    public EffectiveLimit Limit { get; }

    /// <summary>The values of the limit's <c>per</c> labels.</summary>
    public Map<string> Values { get; }

    public Count Before { get; }

    public Count Change { get; internal set; }

    /// <summary>What the request states, before whatever it replaces is taken off.</summary>
    public Amount Stated { get; internal set; }

    /// <summary>What the change adds to each further hour. A hold counts here as if it were granted.</summary>
    public Amount HourlyGrowth { get; internal set; }

    /// <summary>How much more the holds are worth now than they are counted at, before and after the change. It is not stored.</summary>
    public (Amount Before, Amount After) Revaluation { get; internal set; }

    public Window? Window => counter.Window;

    public Amount Growth => Change.Total;

    /// <summary>What would count after the change.</summary>
    public Amount Total => Before.Total + Growth;

    /// <summary>It asks for more room than it gives back. Only then is it checked.</summary>
    public bool Grows => Revalued.IsPositive || TakesUnreserved || RaisesReserve || HourlyGrowth.IsPositive;

    /// <summary>
    /// What the limit has to admit. Growth within a reserve takes no more of it than was kept, but use itself never passes the limit.
    /// An allocation that counts by the hour needs any room at all.
    /// </summary>
    public Amount Needed
    {
        get
        {
            var after = Before.Plus(Change);
            var used = after.Total + Revaluation.After + (TakesUnreserved ? after.Reserved : default);
            return RaisesReserve ? Amount.Max(used, after.Reserves!.Own) : used + LeastForHours;
        }
    }

    /// <summary>The count is at or above the threshold afterwards, and no alert has said so yet.</summary>
    internal bool ReachesThreshold => Threshold is { } high && Total >= high && !(Before.Alerted && Before.Total >= high);

    /// <summary>The count at which it alerts. Null if it has no limit above zero.</summary>
    internal Amount? Threshold =>
        Limit.Value.Amount is { IsPositive: true } limit ? new(((limit * Node.Platform.Settings.AlertPercent).Nanos + 99) / 100) : null;

    internal Selector? Selector => Limit.Key.Narrow(Values);

    internal (string Node, LimitKey Limit, Map<string> Values) Key => (Node.Id, Limit.Key, Values);

    private Amount Revalued => Growth + Revaluation.After - Revaluation.Before;

    private bool TakesUnreserved => (Change.Reserves is not null || Before.Reserves is not null) && (Growth + Change.Reserved).IsPositive;

    private bool RaisesReserve => Change.Reserves?.Own.IsPositive == true;

    private Amount LeastForHours => HourlyGrowth.IsPositive && !Revalued.IsPositive ? new(1) : default;

    public Violation Violation(Limit limit)
    {
        var (used, isHourly) = (Before.Total + Revaluation.Before, LeastForHours.IsPositive);
        var reserved = !TakesUnreserved ? default : Before.Reserved + (Growth.IsPositive ? Amount.Min(Change.Reserved, default) : default);
        var requested = isHourly ? HourlyGrowth : Needed - used - reserved;
        return Node.Violation(Resource.Name, Selector, limit, used, requested) with { Reserved = reserved, IsHourly = isHourly };
    }

    /// <summary>When the period ends, if the change would fit a new one. Holds are not counted, since they pass.</summary>
    public Instant? ResetThatAdmits(Limit limit) => limit.Admits(Amount.Max(Stated, Revalued) + LeastForHours) ? Window?.ResetsAt : null;

    /// <summary>Whether usage with these labels counts against it.</summary>
    internal bool Counts(Map<string> labels) => Limit.Key.Matches(labels) && labels.Only(Limit.Key.Per).Equals(Values);

    /// <summary>Stores the count of a <c>per</c> value. Any other counter that has changed is given back, for its node's row.</summary>
    internal Counter? Store()
    {
        // The limit may have moved since the count last did, so the overage clock goes by where the count stands now.
        var since = Limit.Allowance.Admits(Before.Total + Before.Reserved) ? null : Before.OverSince;
        var overSince = Limit.Allowance.Admits(Total + Before.Reserved + Change.Reserved) ? (Instant?)null : since ?? Node.Now;
        var after = Before.Plus(Change) with { OverSince = overSince, Alerted = Total >= Threshold };
        if (after == Before)
        {
            return null;
        }

        if (Limit.Key.Per.Count == 0)
        {
            return counter with { Count = after };
        }

        PerValueCounters.Set(Node, counter, Values, after);
        return null;
    }
}
