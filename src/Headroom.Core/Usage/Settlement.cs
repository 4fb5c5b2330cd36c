using Headroom.Core.Audit;
using Headroom.Core.Changes;
using Headroom.Core.Claims;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Usage;

/// <summary>Ends a hold by recording what was really used.</summary>
public static class Settlement
{
    /// <summary>
    /// Records the real amounts, above the estimate too, and releases the whole claim. Settling again changes nothing, and
    /// neither does settling a new hold of the same id with the same amounts, which is the same work sent again.
    /// </summary>
    public static (Map<Amount> Recorded, Money Cost, bool IsDuplicate) Settle(ScopeNode scope, string id, Map<Amount> amounts)
    {
        var claim = scope.FindClaim(id);
        var hold = claim is null ? EndedHolds.Find(scope, id) : EndedHolds.Of(scope, claim);
        if (EndedHolds.FindSettled(scope, id, amounts) is { } earlier)
        {
            // The earlier settlement keeps its time, or work that recurs under one id would never be charged again.
            if (claim is not null)
            {
                ClaimDecisions.Release(scope, id);
            }

            if (hold is { Settled: null })
            {
                EndedHolds.Store(scope, id, earlier);
            }

            return (amounts, earlier.Cost, true);
        }

        if (hold is null)
        {
            throw Refusal.NotFound("claim", id).AsException();
        }

        if (hold.Settled is { } settled)
        {
            return (settled, hold.Cost, true);
        }

        if (claim is { Phase: Phase.Pending })
        {
            throw Refusal.Conflict($"Claim {id} is still waiting, so there is nothing to settle.").AsException();
        }

        var cost = Record(scope, UsageOf(scope.Catalog, id, hold, amounts), claim, hold.Started ?? hold.Time);
        EndedHolds.Store(scope, id, new(scope.Now, hold.Labels, hold.Offering, amounts) { Cost = cost });
        return (amounts, cost, false);
    }

    // The hold was checked when it was made, and no later definition keeps it from being settled. An offering or a metered
    // resource that has been deleted since has nothing left to count in.
    private static UsageEvent UsageOf(Catalog catalog, string id, EndedHold hold, Map<Amount> amounts)
    {
        bool IsGone(string name) =>
            hold.Estimated?.Contains(name) == true && catalog.Resources[name] is not { IsMetered: true, IsCounted: false };
        var counted = Map<Amount>.From(amounts.Where(each => !IsGone(each.Key)));
        Metering.CheckMetered(catalog, counted);
        var offering = hold.Offering is { } named && catalog.Offerings.Has(named) ? named : null;
        return new(id, counted) { Labels = hold.Labels, Offering = offering, Enforce = false };
    }

    private static Money Record(ScopeNode scope, UsageEvent usage, Claim? claim, Instant holdStart)
    {
        // The estimate and the real amounts change places in one step, so that no alert sees both or neither.
        var changes = CounterChanges.Load(scope, usage);
        var change = UsageChange.Of(scope, usage, changes);
        if (claim is not null)
        {
            changes.Add(scope.NodesFor(claim.Offering), claim, -1);
        }

        Consequences.OfCounts(changes);
        Consequences.OfUsage(scope, change.WithCounted, change.Priced, holdStart);
        ClaimRows.Replace(scope, usage.Id, claim, null);
        Consequences.OfClaim(scope, usage.Id, claim, null);
        scope.Audit("claim.settle", usage.Id, usage.Resources);
        scope.Records.Set(Release.Table, scope.Key(usage.Id), new Release(scope.Now));
        return change.Cost;
    }
}
