using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Meters;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Quotas;

/// <summary>A change is refused, or passes with whatever warnings there are.</summary>
public readonly record struct Verdict(Refusal? Refusal, Seq<Violation> Warnings = default);

/// <summary>Decides whether a change fits its limits. Only counters that grow are checked, so shrinking always passes.</summary>
public static class QuotaCheck
{
    public static Verdict Check(Organization organization, CounterChanges changes)
    {
        List<(CounterChange Change, Limit Bound)>? refused = null;
        List<CounterChange>? warned = null;
        Refusal? outage = null;
        foreach (var change in changes.All)
        {
            if (MeterTotals.RefuseStale(organization, change) is { } stale)
            {
                outage = stale;
                continue;
            }

            if (change.Limit.Value.IsUnlimited || !change.Grows || change.Limit.Value.Admits(change.Needed))
            {
                continue;
            }

            var onExceed = OnExceedOf(organization, change.Resource);
            if (Binding(change, onExceed, organization.Now) is { } bound)
            {
                (refused ??= []).Add((change, bound));
            }
            else if (onExceed != OnExceed.Allow)
            {
                (warned ??= []).Add(change);
            }
        }

        var warnings = warned?.OrderByDescending(each => each.Node.Nearness).Select(each => each.Violation(each.Limit.Value)).ToSeq() ?? [];
        return refused is null ? new(outage, warnings) : new(Refuse(organization, refused));
    }

    /// <summary>Whether enough growth would be refused by this limit, and not just warned of.</summary>
    public static bool CanRefuse(Organization organization, Resource resource, EffectiveLimit limit) =>
        !limit.Value.IsUnlimited && (limit.IsFloor || !limit.Cap.IsUnlimited || OnExceedOf(organization, resource) == OnExceed.Deny);

    private static OnExceed OnExceedOf(Organization organization, Resource resource) =>
        organization.OnExceed ?? resource.OnExceed ?? organization.Settings.OnExceed;

    // The limit that refuses a counter which is over, or null if it is let through.
    private static Limit? Binding(CounterChange change, OnExceed onExceed, Instant now)
    {
        if (change.Limit.IsFloor || (onExceed == OnExceed.Deny && !WithinOverage(change, now)))
        {
            return change.Limit.Value;
        }

        return change.Limit.Cap.Admits(change.Needed) ? null : change.Limit.Cap;
    }

    private static bool WithinOverage(CounterChange change, Instant now)
    {
        var allowance = change.Limit.Allowance;
        var since = allowance.Admits(change.Before.Total + change.Before.Reserved) ? now : change.Before.OverSince ?? now;
        return change.Resource.Overage is { } overage
            && now < since + Duration.FromSeconds(overage.Seconds)
            && (allowance + allowance.Percent(overage.Percent)).Admits(change.Needed);
    }

    private static Refusal Refuse(Organization organization, List<(CounterChange Change, Limit Bound)> refused)
    {
        refused = [.. refused.OrderByDescending(each => each.Change.Node.Nearness)];
        var violations = refused.Select(each => each.Change.Violation(each.Bound)).ToSeq();
        var limits = violations.Zip(refused, (violation, each) => (Violation: violation, each.Change.Resource)).ToList();
        var causes = string.Join(' ', limits.Take(3).Select(each => each.Violation.Describe(each.Resource.Unit, each.Resource.IsMetered)));
        if (refused.Any(each => each.Change.Limit.IsFloor && !each.Change.Limit.Allowance.Admits(each.Change.Needed)))
        {
            var state = $"The subscription of {organization.Name} is {organization.Subscription!.Status.Word()}.";
            var detail = $"{state} {causes} Subscribing again restores the plan's limits.";
            return new(RefusalCode.SubscriptionInactive, detail) { Violations = violations };
        }

        var resets = refused.Select(each => each.Change.ResetThatAdmits(each.Bound)).ToList();
        var reset = resets.Contains(null) ? null : resets.Max();
        var remedy = reset is { } time ? $"It fits after the reset at {time.Show()}." : Remedy(limits);
        return new(RefusalCode.QuotaExceeded, $"{causes} {remedy}") { Violations = violations, RetryAfter = reset - organization.Now };
    }

    // Names only what can help with every one of the limits. A shared limit's figures play no part, since they tell of other tenants.
    private static string Remedy(List<(Violation Violation, Resource Resource)> limits)
    {
        var canRelease = limits.TrueForAll(each => !each.Resource.IsMetered && (each.Violation.IsShared || each.Violation.Used.IsPositive));
        var hasRoom = limits.Select(each => each.Violation)
            .All(over => over.IsShared || new Limit(over.Used + over.Reserved).IsBelow(over.Limit));
        return (canRelease, hasRoom) switch
        {
            (true, _) when limits.TrueForAll(each => each.Resource.IsProjects) => "Delete a project, or have the limit raised.",
            (true, true) => "Release some, ask for less, or have the limit raised.",
            (true, false) => "Release some, or have the limit raised.",
            (false, true) => "Ask for less, or have the limit raised.",
            (false, false) => "Have the limit raised to go on.",
        };
    }
}
