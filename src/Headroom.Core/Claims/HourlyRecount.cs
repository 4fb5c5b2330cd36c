using Headroom.Core.Budgets;
using Headroom.Core.Changes;
using Headroom.Core.Counters;
using Headroom.Core.Policies;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Claims;

/// <summary>Has the claims that are running count by a <c>counts</c> from when it changed. It may take several turns.</summary>
internal static class HourlyRecount
{
    public static void Schedule(Organization organization)
    {
        if (organization.State.HourlyRules != organization.Catalog.HourlyRules)
        {
            organization.State = organization.State with { HourlyRules = organization.Catalog.HourlyRules };
            Timers.Set(organization, new(organization.Catalog.HourlyRulesChangedAt, TimerKind.RecountHours, organization.Root.Path, null));
        }
    }

    public static void Run(Organization organization, StoredTimer timer) => organization.Platform.Turn.Each(
        timer.After,
        organization.Root.ScanClaimsBelow,
        row => Recount(row.Scope, row.Id, row.Claim),
        after => Timers.Set(organization, timer with { After = after }));

    private static void Recount(ScopeNode scope, string id, Claim? claim)
    {
        if (claim is { Phase: not Phase.Pending } && Counting.WithHourly(scope.Catalog, claim) is var counted && counted != claim)
        {
            // Only the rates change, so the claim goes on being charged as it was.
            var (before, after) = (claim.RatesAlone(), counted.RatesAlone());
            Consequences.OfCounts(CounterChanges.Load(scope, before, after));
            PolicyCounts.ReplaceClaim(scope, before, after);
            scope.Records.Set(Claim.Table, scope.Key(id), counted);
        }
    }

    private static Claim RatesAlone(this Claim claim) => claim with { Resources = Map<Amount>.Empty, Counted = null };
}
