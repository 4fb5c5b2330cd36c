using Headroom.Core.Alerts;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>When the threshold alert of a limit with a short period was last raised. It outlives that period's counter.</summary>
public sealed record RaisedAlert(Instant Time)
{
    /// <summary>By node id, limit and label values.</summary>
    public static Table<RaisedAlert> Table { get; } = new(34) { Time = alert => alert.Time, KeptFor = _ => Pause };

    /// <summary>The least time between two such alerts.</summary>
    public static Duration Pause => Duration.FromDays(1);
}

/// <summary>Raises <c>quota.threshold</c>, and starts overage clocks when a limit has moved.</summary>
internal static class Thresholds
{
    /// <summary>Raises the alert if a change calls for it, and sets a timer if running allocations will.</summary>
    public static void Follow(CounterChange change)
    {
        if (change.Node is not ScopeNode scope)
        {
            return;
        }

        if ((change.Before.Hourly ?? change.Change.Hourly) is not null)
        {
            Schedule(scope, change);
        }

        if (change.ReachesThreshold && !WasRaisedLately(change))
        {
            scope.Alert(
                AlertTypes.QuotaThreshold,
                ("resource", change.Resource.Name),
                ("selector", change.Selector?.ToString()),
                ("limit", change.Limit.Value.ToString()),
                ("used", change.Total.ToString()));
        }
    }

    /// <summary>Compares a scope's counts with limits that may have moved. It may take several turns.</summary>
    public static void Review(ScopeNode scope)
    {
        foreach (var resource in scope.CountedResources())
        {
            foreach (var limit in scope.LoadCounters(resource))
            {
                if (limit.Key.Per.Count == 0)
                {
                    Compare(new(scope, resource, limit, Labels.None));
                }
                else
                {
                    ReviewValues(scope, resource, limit);
                    ReviewExceptions(scope, resource, limit);
                }
            }
        }
    }

    /// <summary>Compares the one count that a timer names, if its limit still exists.</summary>
    public static void Check(ScopeNode scope, string subject)
    {
        if (subject.Split(' ') is [var name, var key, var digest] && scope.Catalog.Resources[name] is { IsMetered: true } resource
            && scope.LoadCounters(resource).FirstOrDefault(limit => limit.Key.Digest() == key) is { } limit
            && (limit.Key.Per.Count == 0 ? Labels.None : PerValueCounters.FindValues(scope, limit.Key, digest)) is { } values)
        {
            Compare(new(scope, resource, limit, values));
        }
    }

    /// <summary>Has the next review compare every value again. A scope that has moved has left its timers behind.</summary>
    public static void Forget(ScopeNode scope)
    {
        foreach (var counter in scope.ReadCounters().All.Where(counter => counter.Compared is not null))
        {
            scope.StoreCounters(scope.ReadCounters().With(counter with { Compared = null }));
        }
    }

    private static void Schedule(ScopeNode scope, CounterChange change)
    {
        var after = change.Before.Plus(change.Change);
        if (after.Hourly is not { Rate.IsPositive: true } hourly || change is not { Threshold: { } threshold, Window: { } period })
        {
            return;
        }

        // First comes the alert, then the start of an overage, and then a new period, which arms the alert again.
        var overage = change.Resource.Overage is null ? null : change.Limit.Allowance.Amount + new Amount(1);
        var next = after.Total < threshold ? threshold : overage;
        var reached = next is { } mark && after.Total < mark ? hourly.SecondThatAdds(mark - after.Total) : long.MaxValue;
        var due = reached < HourlyUse.SecondsInto(period, period.End)
            ? Crossings.RoundTimeUpTo(scope.Now, period.Start.WholeSecond() + Duration.FromSeconds((long)reached))
            : period.ResetsAt;
        if (due is { } time)
        {
            var subject = $"{change.Resource.Name} {change.Limit.Key.Digest()} {change.Values.Digest()}";
            Timers.Set(scope.Organization, new(time, TimerKind.Threshold, scope.Path, subject));
        }
    }

    private static void ReviewExceptions(ScopeNode scope, Resource resource, EffectiveLimit limit)
    {
        var rules = scope.Scope.Grants.Values.SelectMany(grant => grant.Limits).Where(rule => rule.Key == limit.Key && rule.For.Count > 0);
        foreach (var values in rules.Select(rule => rule.For).Distinct())
        {
            Compare(new(scope, resource, limit, values));
        }
    }

    // The values of a per limit are many, so they are compared only if the limit is not the one that they last were.
    private static void ReviewValues(ScopeNode scope, Resource resource, EffectiveLimit limit)
    {
        var (counter, current) = (scope.ReadCounters().Find(limit.Key)!, new ComparedLimit(limit.Allowance, limit.Value));
        if (counter.Compared == current)
        {
            return;
        }

        void Save(ComparedLimit? compared) => scope.StoreCounters(scope.ReadCounters().With(counter with { Compared = compared }));
        scope.Platform.Turn.Each(
            counter.Compared is { } begun && begun with { After = null } == current ? begun.After : null,
            after => PerValueCounters.Scan(scope, counter, after),
            row => Compare(new(scope, resource, limit, row.Values, row.Count)),
            after => Save(after is null ? null : current with { After = after }));
        Save(current);
    }

    private static void Compare(CounterChange unchanged)
    {
        Follow(unchanged);
        if (unchanged.Store() is { } counter)
        {
            unchanged.Node.StoreCounters(unchanged.Node.ReadCounters().With(counter));
        }
    }

    // A limit whose period is shorter than a day alerts once a day. If it has not lately, this notes that it does now.
    private static bool WasRaisedLately(CounterChange change)
    {
        if (change.Resource.Period is not (PeriodKind.Minute or PeriodKind.Hour))
        {
            return false;
        }

        var (node, key) = (change.Node, $"{change.Node.Id}/{change.Limit.Key.Digest()}/{change.Values.Digest()}");
        if (node.Now < node.Records.Get(RaisedAlert.Table, key)?.Time + RaisedAlert.Pause)
        {
            return true;
        }

        node.Records.Set(RaisedAlert.Table, key, new RaisedAlert(node.Now));
        return false;
    }
}
