using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;

namespace Headroom.Engine.Requests;

internal sealed class ApprovalRuleKind() : MapKind<ApprovalRuleDefinition, ApprovalRule>("ApprovalRule", Permission.Operate)
{
    // A tenant that knew the bounds would ask for exactly those.
    internal override Map<ApprovalRule> Stored(Platform platform, ScopeNode? scope) =>
        platform.Caller.May(Permission.ReadAll) ? platform.Catalog.ApprovalRules : Map<ApprovalRule>.Empty;

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => CatalogEdits.DeleteApprovalRule(platform, name);

    internal override Change Put(Platform platform, ApprovalRuleDefinition document)
    {
        var resource = platform.Catalog.Resource(document.Resource, "resource");
        var plans = Fields.Each(document.Plans, "plans", (plan, field) =>
            platform.Catalog.Plans.Has(plan) ? plan : throw Refusal.Unregistered("plan", plan, field).AsException());
        var (name, upTo) = (Names.Id(document.Name, "name"), platform.ReadLimit(resource, document.UpTo, "upTo"));
        return CatalogEdits.Put(platform, new ApprovalRule(name, resource.Name, upTo, plans, document.MaxDays));
    }

    internal override ApprovalRuleDefinition Show(Platform platform, ScopeNode? scope, ApprovalRule stored) => new()
    {
        Name = stored.Name,
        Resource = stored.Resource,
        UpTo = LimitEntries.ShowValue(platform.Catalog.Resource(stored.Resource).Type, stored.UpTo),
        Plans = stored.Plans.ShowAll(plan => plan),
        MaxDays = stored.MaxDays,
    };
}
