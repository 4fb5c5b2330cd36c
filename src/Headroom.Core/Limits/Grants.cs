namespace Headroom.Core.Limits;

/// <summary>Storing and deleting grants. Lowering a limit takes nothing away; it only refuses growth.</summary>
public static class Grants
{
    public static Change Put(ScopeNode node, Grant grant)
    {
        var old = node.Scope.Grants[grant.Name];
        AdminRules.CheckGrant(node, old, grant.Mode);
        if (grant.NotBefore >= grant.ExpiresAt)
        {
            throw Refusal.Invalid("expiresAt", "must be after notBefore").AsException();
        }

        if (old == grant with { MadeFrom = old?.MadeFrom })
        {
            return Change.Unchanged;
        }

        var grants = node.Scope.Grants.With(grant.Name, grant with { MadeFrom = AdminRules.Origin(node) });
        Sizes.Check(grants.Count, Sizes.GrantsPerScope, "grants", "grants on one scope");
        node.Scope = node.Scope with { Grants = grants };
        node.Audit("grant.put", grant.Name, reason: grant.Reason);
        Timeline.Review(node);
        return old is null ? Change.Created : Change.Updated;
    }

    public static void Delete(ScopeNode node, Grant grant)
    {
        AdminRules.CheckGrant(node, grant, grant.Mode);
        node.Scope = node.Scope with { Grants = node.Scope.Grants.Without(grant.Name) };
        node.Audit("grant.delete", grant.Name);
        Timeline.Review(node);
    }

    /// <summary>When one of the scope's grants next starts or ends.</summary>
    internal static Instant? NextChange(ScopeNode node) => node.Scope.Grants.Values
        .SelectMany(grant => new[] { grant.NotBefore, grant.ExpiresAt })
        .Where(time => time > node.Now)
        .Min();
}
