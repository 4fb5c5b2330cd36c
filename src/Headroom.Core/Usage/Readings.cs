using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Meters;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Usage;

/// <summary>What to ask the service, and what had been counted for each scope's path when it was asked.</summary>
public sealed record Question(
    ScopePath Organization, string OrganizationId, Resource Resource, Window Period, Instant Asked, Reading? Previous, Map<Amount> Counted)
{
    /// <summary>It asks once more for a period that has ended, so the current one is still to be read.</summary>
    public bool IsClosing => Period.End <= Asked;
}

/// <summary>
/// Usage that an outside service counts. No decision calls the service: its figures are read beside the decisions, and
/// the difference is recorded as usage, so limits, history and charges follow them like any other.
/// </summary>
public static class Readings
{
    /// <summary>Null while the last reading is recent. It scans the organization's scopes.</summary>
    public static Question? Ask(Organization organization, Resource resource)
    {
        var totals = new MeterTotals(organization, resource);
        var (now, last) = (organization.Now, totals.FindReading());
        var unfinished = last is { Period.End: var end } && last.AsOf < end && end <= now && now < end + Retention.Usage;
        var period = unfinished ? last!.Period : totals.CurrentPeriod;
        if (!unfinished && last?.Period == period && now < last.AsOf + resource.Outside!.RefreshAfter)
        {
            return null;
        }

        var counted = last?.Period == period ? ScanTotals(organization, totals.Scan(period)) : ScanCounters(organization, resource);
        return new(organization.Name, organization.Id, resource, period, now, last, counted);
    }

    /// <summary>
    /// Takes the service's figures by path; a path without one has used nothing. What was recorded while the service was
    /// being asked stays counted. An answer is dropped if another replica's came first, or its question no longer applies.
    /// </summary>
    public static void Take(Organization organization, Question question, Map<Amount> figures)
    {
        var (resource, period, totals) = (question.Resource, question.Period, new MeterTotals(organization, question.Resource));
        var last = totals.FindReading();
        var isFirst = last?.Period != period;
        var stillApplies = organization.Id == question.OrganizationId
            && last == question.Previous
            && organization.Catalog.Resources[resource.Name] == resource
            && (!isFirst || period == totals.CurrentPeriod);
        if (!stillApplies)
        {
            return;
        }

        foreach (var (path, counted) in isFirst ? ScanCounters(organization, resource) : Map<Amount>.Empty)
        {
            totals.Store(path, period, counted);
        }

        var reading = new Reading(period, Instant.Min(question.Asked, period.End), (last?.Number ?? 0) + 1);
        totals.Store(reading);
        var time = Instant.Min(organization.Now, period.End - Times.Tick);
        foreach (var (path, counted) in question.Counted)
        {
            if (figures[path] != counted && organization.Find(ScopePath.Parse(path)) is { } scope)
            {
                // No plain id has a slash, and no event's key has two.
                var id = $"reading/{resource.Name}/{reading.Number}";
                var difference = Map<Amount>.Empty.With(resource.Name, figures[path] - counted);
                var usage = new UsageEvent(id, difference) { Enforce = false, Time = time };
                UsageChange.Of(scope, usage, CounterChanges.Load(scope, usage)).Apply();
            }
        }

        Timers.AdmitWaiting(organization.Root);
    }

    // Totals go by path, as the service does, so what a deleted or moved project used stays where it arose.
    private static Map<Amount> ScanTotals(Organization organization, Dictionary<string, Amount> totals) => Map<Amount>.From(
        organization.Root.ScanSubtree().Select(scope => KeyValuePair.Create(scope.Path.Text, totals.GetValueOrDefault(scope.Path.Text))));

    // Until a period's first reading there are no totals, and a scope's own usage is its counter less its children's.
    private static Map<Amount> ScanCounters(Organization organization, Resource resource)
    {
        var scopes = organization.Root.ScanSubtree().ToList();
        var own = scopes.ToDictionary(scope => scope.Path.Text, scope => scope.LoadOverall(resource).Used);
        foreach (var scope in scopes.Where(scope => scope.Parent is not null))
        {
            own[scope.Parent!.Path.Text] -= scope.LoadOverall(resource).Used;
        }

        return Map<Amount>.From(own);
    }
}
