using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Claims;

/// <summary>The ids that a reconciliation has changed, and how many it has looked at.</summary>
public sealed record Reconciled(List<string> Added, List<string> Changed, List<string> Removed, int Count = 0);

/// <summary>
/// Makes an owner's claims equal to what really exists. Limits are not checked: what exists, exists. Ids that were written or
/// released after the list was made are left alone, as are other owners' claims, and waiting claims for which nothing exists yet.
/// </summary>
/// <param name="Owner">Whose claims.</param>
/// <param name="AsOf">When the list was made.</param>
/// <param name="Existing">What existed then, by id.</param>
public sealed record Reconciliation(string Owner, Instant AsOf, Map<Claim> Existing)
{
    /// <summary>
    /// Checks the whole list, and gives the ids that differ from it. Those that grow come first, so that no waiting claim is
    /// granted room that a later id takes.
    /// </summary>
    public List<string> ScanDifferences(ScopeNode scope)
    {
        var isFar = AsOf < scope.Now - Retention.Releases || AsOf > scope.Now + Times.MaxLead;
        Invalid.ThrowIf(isFar, "asOf", "must be at most an hour old, and at most five minutes ahead");
        var stored = scope.ScanClaims()
            .Where(row => Existing.Has(row.Id) || Differs(row.Id, row.Claim))
            .ToDictionary(row => row.Id, row => row.Claim);
        foreach (var (id, _) in Existing)
        {
            OrderOf(scope.Catalog, id, stored.GetValueOrDefault(id));
        }

        bool OnlyShrinks(string id) => Existing[id] is not { } real
            || (stored.GetValueOrDefault(id) is { Phase: not Phase.Pending } old && real.IsWithin(old));
        return [.. Existing.Keys.Union(stored.Keys).Where(id => Differs(id, stored.GetValueOrDefault(id))).OrderBy(OnlyShrinks)];
    }

    /// <summary>
    /// Sets these ids right, as far as the turn's time allows. Each is looked at again, since it may have changed after the
    /// differences were found.
    /// </summary>
    public Reconciled Apply(ScopeNode scope, IEnumerable<string> ids)
    {
        var (done, count) = (new Reconciled([], [], []), 0);
        foreach (var id in ids.TakeWhile((_, index) => index == 0 || !scope.Platform.Turn.IsLate))
        {
            count++;
            var previous = scope.FindClaim(id);
            if (!Differs(id, previous) || (previous is null && scope.Records.Get(Release.Table, scope.Key(id))?.Time > AsOf))
            {
                continue;
            }

            if (Existing.Has(id))
            {
                var claim = ClaimDecisions.Draft(scope, OrderOf(scope.Catalog, id, previous), previous);
                ClaimChange.Load(scope, id, previous, claim).Apply("claim.reconcile");
                (previous is null ? done.Added : done.Changed).Add(id);
            }
            else
            {
                ClaimDecisions.Release(scope, id);
                done.Removed.Add(id);
            }
        }

        return done with { Count = count };
    }

    private bool Differs(string id, Claim? stored) => (Existing[id], stored) switch
    {
        (var real, null) => real is not null,
        (_, var claim) when claim.Owner != Owner || claim.Written > AsOf => false,
        (null, var claim) => claim.Phase != Phase.Pending,
        var (real, claim) => claim.Phase != Phase.Granted || !claim.HoldsSameAs(real),
    };

    private ClaimOrder OrderOf(Catalog catalog, string id, Claim? previous)
    {
        try
        {
            var order = new ClaimOrder(id, Existing[id]! with { Owner = Owner });
            ClaimDecisions.Validate(catalog, order, previous);
            ClaimDecisions.CheckRegistered(catalog, order.Content);
            return order;
        }
        catch (RefusedException fault)
        {
            throw fault.Refusal.Within($"claims.{id}").AsException();
        }
    }
}
