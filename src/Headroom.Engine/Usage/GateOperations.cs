using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.Usage;
using Headroom.Core.Values;

namespace Headroom.Engine.Usage;

/// <summary>A proxy's question: may this request through? It uses 1 of a metered resource, or needs a feature.</summary>
public static class GateOperations
{
    public static Operation<Nothing> Pass(string? scope, string resource, string? id) =>
        new(Permission.Read, (_, node) => Pass(node!, node!.Catalog.Resource(resource, "resource"), id!))
        {
            Scope = scope,
            Action = "usage.record",
            Subject = id,
            Reads = Receipt.Table,
            IsUsuallyNew = true,
        };

    private static Reply<Nothing> Pass(ScopeNode node, Resource resource, string id) => resource.Type switch
    {
        ResourceType.Metered when node.Platform.Caller.Refuse(Permission.Claim) is { } refusal => refusal,
        ResourceType.Metered => Use(node, resource, id),
        ResourceType.Feature => Features.IsEnabled(node, resource) ? new(200, default!) : Off(node, resource),
        _ => Refusal.Invalid("resource", $"{resource.Name} is an allocation; the gate takes a metered resource or a feature"),
    };

    private static Reply<Nothing> Use(ScopeNode node, Resource resource, string id)
    {
        var one = new UsageRequest { Id = id, Resources = new Dictionary<string, Quantity>(1) { [resource.Name] = "1" } };
        var used = UsageOperations.Record(node, one, dryRun: false);
        return new(200, default!)
        {
            Refusal = used.Refusal,
            Decision = used.Decision,
            Warnings = used.Warnings,
            RateLimit = used.RateLimit,
        };
    }

    // Reading a feature is no decision, so this is not a refusal for the audit log.
    private static Reply<Nothing> Off(ScopeNode node, Resource feature)
    {
        var detail = $"The feature {feature.Name} is off for {node.Path}. A plan or a grant that includes it turns it on.";
        var problem = new Problem(403, ProblemCodes.Forbidden, "Feature not included", detail);
        return new(problem.Status, default!) { Problem = problem with { Feature = feature.Name, Description = feature.Description } };
    }
}
