using Headroom.Core.Access;
using Headroom.Core.Audit;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Limits;

/// <summary>Storing and deleting grants. Lowering a limit takes nothing away; it only refuses growth.</summary>
public static class Grants
{
    public static Change Put(ScopeNode node, Grant grant)
    {
        var old = node.Scope.Grants[grant.Name];
        AdminRules.CheckGrant(node, old, grant.Mode);
        Check(node, grant);
        if (old == grant with { MadeFrom = old?.MadeFrom })
        {
            return Change.Unchanged;
        }

        var grants = node.Scope.Grants.With(grant.Name, grant with { MadeFrom = AdminRules.Origin(node) });
        CheckSize(grants);
        node.Scope = node.Scope with { Grants = grants };
        grant.Limits.ToList().ForEach(rule => node.Platform.NoteUse(nameof(Resource), rule.Key.Resource));
        if (grant.Offering is { } offering)
        {
            node.Platform.NoteUse(nameof(Offering), offering);
        }

        node.Audit("grant.put", grant.Name, reason: grant.Reason);
        Timers.SetNow(node, TimerKind.Review);
        return old is null ? Change.Created : Change.Updated;
    }

    public static void Delete(ScopeNode node, Grant grant)
    {
        AdminRules.CheckGrant(node, grant, grant.Mode);
        node.Scope = node.Scope with { Grants = node.Scope.Grants.Without(grant.Name) };
        node.Audit("grant.delete", grant.Name);
        Timers.SetNow(node, TimerKind.Review);
    }

    /// <summary>When one of the scope's grants next starts or ends.</summary>
    internal static Instant? NextChange(ScopeNode node) => node.Scope.Grants.Values
        .SelectMany(grant => new[] { grant.NotBefore, grant.ExpiresAt })
        .Where(time => time > node.Now)
        .Min();

    private static void Check(ScopeNode node, Grant grant)
    {
        var isReserve = grant.Mode == GrantMode.Reserve;
        AdminRules.Require(node.Platform.Caller, grant.Offering is null, "Only an operator changes what an offering allows.");
        Invalid.ThrowIf(grant.NotBefore >= grant.ExpiresAt, "expiresAt", "must be after notBefore");
        Invalid.ThrowIf(grant.Offering is not null && node.Parent is not null, "offering", "can be named only on an organization");
        Invalid.ThrowIf(isReserve && node.Parent is null, "mode", "a reserve is for a project, out of what its organization has");
        foreach (var (index, rule) in grant.Limits.Index().Where(_ => isReserve))
        {
            var (resource, field) = (node.Catalog.Resource(rule.Key.Resource), $"limits[{index}]");
            var isClaimed = resource is { Type: ResourceType.Allocation, IsProjects: false };
            Invalid.ThrowIf(!isClaimed, $"{field}.resource", "only an allocation that is claimed can be reserved");
            Invalid.ThrowIf(!rule.Key.IsOverall, $"{field}.{(rule.Key.Selector is null ? "per" : "selector")}", "a reserve has none");
            Invalid.ThrowIf(rule.Value.IsUnlimited, $"{field}.value", "a reserve must be an amount");
        }
    }

    // Every decision in a scope reads all of its grants, and an admin can make them, so their sum is bounded too.
    private static void CheckSize(Map<Grant> grants)
    {
        Sizes.Check(grants.Count, Sizes.GrantsPerScope, "grants", "grants on one scope");
        var keys = grants.Values.SelectMany(grant => grant.Limits).Select(rule => rule.Key).ToList();
        Sizes.Check(keys.Count, Sizes.LimitsPerScope, "limits", "limits in one scope's grants");
        var parts = keys.Sum(key => key.Keys.Count() + (key.Selector?.Terms.Sum(term => term.Values.Count) ?? 0));
        Sizes.Check(parts, Sizes.SelectorPartsPerScope, "limits", "selector keys and values in one scope's grants");
        foreach (var (resource, count) in keys.Where(key => !key.IsOverall).Distinct().CountBy(key => key.Resource))
        {
            Sizes.Check(count, Sizes.SelectorsPerResource, "limits", $"different selectors on {resource} in one scope's grants");
        }
    }
}
