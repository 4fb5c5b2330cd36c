using Headroom.Core.Calendar;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Operations;
using NodaTime;

namespace Headroom.Cli.Replay;

/// <summary>What counts against a limit. It has the shape of a violation, so that both name a limit in the same way.</summary>
/// <param name="Use">The limit and its use.</param>
/// <param name="Unit">The resource's unit.</param>
/// <param name="RunsUntil">The end of its period, if running allocations go on adding to it.</param>
internal sealed record LimitReading(LimitViolation Use, string? Unit, Instant? RunsUntil);

/// <summary>Follows each limit through a replay: the most that counted against it, and the rows that went over it.</summary>
internal sealed class LimitTracker(IReadOnlyList<string> resources, IReadOnlyDictionary<string, string?> units)
{
    private readonly Dictionary<LimitLocation, (Amount Peak, LimitOutcome Outcome)> limits = [];

    // Where allocations have been adding hours since the last period's end, with the end of the first period that they add to.
    private readonly Dictionary<(ScopePath Scope, string? Offering), Instant> running = [];

    /// <summary>Sorted by position in the scope tree, with the offerings last.</summary>
    public IReadOnlyList<LimitOutcome> Outcomes => [.. limits
        .OrderBy(limit => limit.Key.Offering, StringComparer.Ordinal)
        .ThenBy(limit => limit.Key.Scope, ScopeTree.Order)
        .ThenBy(limit => limit.Key.Resource, StringComparer.Ordinal)
        .ThenBy(limit => limit.Key.Selector, StringComparer.Ordinal)
        .Select(limit => limit.Value.Outcome)];

    /// <summary>Hours grow with time alone, so these places have to be measured when a period or the history ends.</summary>
    public IReadOnlyList<(ScopePath Scope, string? Offering)> Running => [.. running.Keys];

    public Instant? NextPeriodEnd => running.Count == 0 ? null : running.Values.Min();

    /// <summary>
    /// Reads the engine's own counters, everywhere that a row of this scope counts. Hours are read as they will stand at
    /// <paramref name="time"/>, which may be the very end of their period.
    /// </summary>
    public Operation<List<LimitReading>> Measure(ScopePath scope, string? offering, Instant time) => Operation.In(
        scope.Text, Permission.Read, node => Reply.Ok(node.NodesFor(offering).SelectMany(each => Readings(each, node, time)).ToList()));

    /// <summary>Records the readings that <see cref="Measure"/> returned.</summary>
    public void Note(ScopePath scope, string? offering, List<LimitReading> readings, Instant time)
    {
        readings.ForEach(reading => NotePeak(reading.Use, reading.Unit, time.ToDateTimeOffset()));
        if (readings.Min(reading => reading.RunsUntil) is { } end)
        {
            running[(scope, offering)] = end;
        }
        else
        {
            running.Remove((scope, offering));
        }
    }

    public void Note(RowVerdict row)
    {
        var refused = row.Verdict == RowVerdict.Refused;

        // A violation also states the use at that moment. For a limit that is not measured, such as that on projects, it is the only
        // reading.
        foreach (var violation in row.Violations.Where(violation => !resources.Contains(violation.Resource)))
        {
            NotePeak(violation, units.GetValueOrDefault(violation.Resource), row.Time);
        }

        foreach (var violation in row.Violations.DistinctBy(Key))
        {
            Update(violation, (peak, outcome) => refused
                ? (peak, outcome with { Refused = outcome.Refused + 1 })
                : (peak, outcome with { Warned = outcome.Warned + 1 }));
        }
    }

    private static LimitLocation Key(LimitViolation limit) => new(limit.Scope, limit.Offering, limit.Resource, $"{limit.Selector}");

    private IEnumerable<LimitReading> Readings(Node node, ScopeNode scope, Instant time) =>
        from resource in resources.Select(name => scope.Catalog.Resource(name))
        from quota in QuotaView.Scan(node, resource)
        where node is ScopeNode || !quota.Limit.Value.IsUnlimited
        let period = quota.Count.Hourly?.Rate.IsPositive == true ? node.PeriodAt(resource.Period!.Value, scope.Now) : default(Window?)
        let use = node.Violation(resource.Name, quota.Selector, quota.Limit.Value, quota.Count.At(period, time).Total, Amount.Zero)
        select new LimitReading(Problems.Show([use], scope.Platform.Caller)[0], resource.Unit, period?.End);

    private void NotePeak(LimitViolation reading, string? unit, DateTimeOffset time)
    {
        var used = Amount.ParseTotal(reading.Used!.Value.Text);
        Update(reading, (peak, outcome) => used > peak
            ? (used, outcome with { Unit = unit, Limit = reading.Limit!.Value, Peak = reading.Used.Value, PeakAt = time })
            : (peak, outcome with { Unit = unit }));
    }

    private void Update(LimitViolation limit, Func<Amount, LimitOutcome, (Amount, LimitOutcome)> change)
    {
        var unit = units.GetValueOrDefault(limit.Resource);
        var (peak, outcome) = limits.TryGetValue(Key(limit), out var known)
            ? known
            : (Amount.Zero, new(limit.Scope, limit.Offering, limit.Resource, limit.Selector, unit, limit.Limit!.Value, 0));
        limits[Key(limit)] = change(peak, outcome);
    }

    private readonly record struct LimitLocation(string Scope, string? Offering, string Resource, string Selector);
}
