using Headroom.Core.Billing;
using Headroom.Core.Budgets;
using Headroom.Core.Changes;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;

namespace Headroom.Core.Edits;

/// <summary>Stores a grant that a caller states. A reserve takes room, so it is judged like a claim for its unused part.</summary>
public static class GrantEdits
{
    public static Change Put(ScopeNode node, Grant grant)
    {
        var change = Grants.Put(node, grant);
        if (grant.Mode != GrantMode.Reserve || change == Change.Unchanged)
        {
            return change;
        }

        // One that starts later is judged against the use of today, and takes its room when it starts.
        var start = Instant.Max(grant.NotBefore ?? node.Now, node.Now);
        var changes = ProjectReserves.ChangesTo(node, ProjectReserves.GrantedAt(node.Scope, start));
        var refusal = QuotaCheck.Check(node.Organization, changes).Refusal
            ?? CreditCheck.Refuse(node.Organization.Account, changes, [], []);
        if (refusal is not null)
        {
            throw refusal.AsException();
        }

        FollowReserves(node);
        return change;
    }

    /// <summary>Has the counters keep the reserves that are active now.</summary>
    internal static void FollowReserves(ScopeNode node) =>
        Consequences.OfCounts(ProjectReserves.ChangesTo(node, ProjectReserves.GrantedAt(node.Scope, node.Now)));
}
