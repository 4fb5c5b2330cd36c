using Headroom.Core.Billing;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Meters;
using Headroom.Core.Policies;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Changes;

/// <summary>
/// All that follows from a claim or from usage, in the order in which it happens. What may take long is only scheduled here,
/// as a timer that is due at once.
/// </summary>
internal static class Consequences
{
    /// <summary>Counts have changed.</summary>
    public static void OfCounts(CounterChanges changes)
    {
        changes.Store();
        foreach (var change in changes.All)
        {
            Thresholds.Follow(change);
            if (change.Growth.IsNegative || change.Change.Reserved.IsNegative)
            {
                Timers.AdmitWaiting(change.Node);
            }
        }
    }

    /// <summary>A claim has replaced another. Either may be missing.</summary>
    public static void OfClaim(ScopeNode scope, string id, Claim? before, Claim? after)
    {
        NoteUse(scope, after?.Amounts);
        NoteUse(scope, after?.Hourly);
        var isCounted = scope.Organization.HasTariffs || (before?.Hourly ?? after?.Hourly) is not null;
        if (!isCounted || (before is not null && before.Phase == after?.Phase && before.HoldsSameAs(after)))
        {
            return;
        }

        Charging.ReplaceClaim(scope, id, before, after);
        PolicyCounts.ReplaceClaim(scope, before, after);

        // Other labels may cost less, though no counter shrinks.
        if (before is { Phase: not Phase.Pending } && after is not null && !before.Labels.Equals(after.Labels))
        {
            Timers.AdmitWaiting(scope);
        }
    }

    /// <summary>Usage has been recorded. It has a <paramref name="holdStart"/> if it settles a hold.</summary>
    public static void OfUsage(ScopeNode scope, UsageEvent usage, Seq<PricedUsage> priced, Instant? holdStart)
    {
        var time = usage.Time ?? scope.Now;
        NoteUse(scope, usage.Resources);
        UsageDetails.Record(scope, usage, time);
        MeterTotals.Note(scope, usage);
        Charging.RecordUsage(scope, usage, priced, holdStart);
        PolicyCounts.RecordUsage(scope, usage, priced.Total());
        foreach (var listener in scope.Platform.Settings.Listeners)
        {
            (listener as IUsageListener)?.Recorded(scope, usage, time);
        }

        // A correction of an earlier period gives money back, though no counter shrinks.
        if (priced.Total().Sign < 0)
        {
            Timers.AdmitWaiting(scope);
        }
    }

    /// <summary>An organization is about to subscribe to another plan, or to none.</summary>
    public static void OfPlanChange(Organization organization, string? plan)
    {
        if (organization.Catalog.Prices.Values.Any(list => list.IsByPlan))
        {
            var after = organization.Pricing.Changing(plan, organization.Now);
            PolicyCounts.ChangePrices(organization, after);
            organization.Root.Scope = organization.Root.Scope with { FormerPlans = after.FormerPlans };
        }
    }

    private static void NoteUse(ScopeNode scope, Map<Amount>? resources)
    {
        foreach (var (name, _) in resources ?? Map<Amount>.Empty)
        {
            scope.Platform.NoteUse(nameof(Resource), name);
        }
    }
}
