using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Limits;

public static class NodeLimits
{
    /// <summary>The overall limit first, then one for each selector and <c>per</c>.</summary>
    public static Seq<EffectiveLimit> LimitsOn(this Node node, Resource resource) =>
        node is OfferingNode shared ? Caps(shared.Offering, resource) : EntitlementOf(node).LimitsOn(resource);

    /// <summary>A <c>per</c> limit as it is for one value of its labels.</summary>
    public static EffectiveLimit LimitFor(this Node node, Resource resource, EffectiveLimit limit, Map<string> values) =>
        limit.HasExceptions ? EntitlementOf(node).LimitOn(resource, limit.Key, values) : limit;

    private static Entitlement EntitlementOf(Node node) => node is OfferingPartNode part
        ? new(node.Catalog, part.Organization.Root.Scope, node.Now, part.Offering)
        : new(node.Catalog, ((ScopeNode)node).Scope, node.Now);

    private static Seq<EffectiveLimit> Caps(Offering offering, Resource resource) =>
    [
        .. offering.Limits.Where(rule => rule.Key.Resource == resource.Name)
            .Select(rule => EffectiveLimit.From(rule.Key, [new(SourceKind.Offering, offering.Name, GrantMode.Cap, rule.Value)]))
            .Append(EffectiveLimit.From(new LimitKey(resource.Name), []))
            .DistinctBy(limit => limit.Key)
            .OrderByDescending(limit => limit.Key.IsOverall),
    ];
}
