using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Meters;

/// <summary>The last time that an organization's outside figures were taken. <paramref name="Number"/> counts the readings.</summary>
public sealed record Reading(Window Period, Instant AsOf, long Number)
{
    /// <summary>By organization id and resource.</summary>
    public static Table<Reading> Table { get; } = new(52) { Cached = true };
}

/// <summary>How much of one path's own usage in a period has been counted: the last outside figure, and what was recorded since.</summary>
public sealed record MeterTotal(Window Period, Amount Counted)
{
    /// <summary>By organization id, resource and path.</summary>
    public static Table<MeterTotal> Table { get; } = new(53) { Time = total => total.Period.End, KeptFor = _ => Retention.Usage };
}

/// <summary>What is known of one organization's use of a resource that an outside service counts.</summary>
internal readonly struct MeterTotals(Organization organization, Resource resource)
{
    public Window CurrentPeriod => organization.Root.PeriodAt(resource.Period!.Value, organization.Now);

    /// <summary>Notes recorded usage, so that the next reading replaces it and does not add to it.</summary>
    public static void Note(ScopeNode scope, UsageEvent usage)
    {
        foreach (var (name, amount) in usage.Resources)
        {
            if (scope.Catalog.Resources[name] is { Outside.Mode: OutsideMode.Read } resource
                && new MeterTotals(scope.Organization, resource) is var totals
                && totals.FindReading()?.Period is { } period && period.Contains(usage.Time ?? scope.Now))
            {
                totals.Store(scope.Path.Text, period, totals.Find(scope.Path.Text, period) + amount);
            }
        }
    }

    /// <summary>
    /// Refuses growth whose verdict would rest on a figure that is too old. That is an outage, and never "over quota".
    /// No figure is needed where there is no limit, or where the growth alone is over it.
    /// </summary>
    public static Refusal? RefuseStale(Organization organization, CounterChange change)
    {
        if (change.Resource.Outside is not { Mode: OutsideMode.Read, WhenStale: WhenStale.Deny } meter
            || !change.Growth.IsPositive || change.Limit.Value.IsUnlimited || !change.Limit.Value.Admits(change.Growth))
        {
            return null;
        }

        var asOf = new MeterTotals(organization, change.Resource).FindReading()?.AsOf;
        var state = asOf is { } time ? $"was last read at {time.Show()}" : "has not been read yet";
        return organization.Now <= asOf + meter.MaxAge
            ? null
            : Refusal.PartlyUnavailable($"The usage of {change.Resource.Name} comes from a metering service, and {state}.");
    }

    public Reading? FindReading() => organization.Records.Get(Reading.Table, Key(""));

    public void Store(Reading reading) => organization.Records.Set(Reading.Table, Key(""), reading);

    public Amount Find(string path, Window period) =>
        organization.Records.Get(MeterTotal.Table, Key(path)) is { } total && total.Period == period ? total.Counted : default;

    public void Store(string path, Window period, Amount counted) =>
        organization.Records.Set(MeterTotal.Table, Key(path), counted.IsZero ? null : new MeterTotal(period, counted));

    /// <summary>The totals of a period, by path.</summary>
    public Dictionary<string, Amount> Scan(Window period)
    {
        var prefix = Key("");
        return organization.Records.Scan(MeterTotal.Table, KeyRange.Prefix(prefix))
            .Where(row => row.Record.Period == period)
            .ToDictionary(row => row.Key[prefix.Length..], row => row.Record.Counted);
    }

    /// <summary>Makes the next reading start from the counters, as a period's first does, and so record what they lack.</summary>
    public void StartOver()
    {
        var last = FindReading()!;
        foreach (var path in Scan(last.Period).Keys)
        {
            Store(path, last.Period, default);
        }

        Store(last with { Period = new(Times.Earliest, Times.Earliest) });
    }

    private string Key(string path) => $"{organization.Id}/{resource.Name} {path}";
}
