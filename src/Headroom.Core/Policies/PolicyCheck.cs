using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Policies;

/// <summary>What fired policies refuse.</summary>
public static class PolicyCheck
{
    /// <summary>The policies that are above their threshold at these nodes.</summary>
    public static IEnumerable<(Node Node, Policy Policy, PolicyCount Count)> Fired(IEnumerable<Node> nodes) =>
        from node in nodes
        from policy in node.Policies.Values
        let count = PolicyCounts.Of(node, policy)
        where count.IsAbove(policy)
        select (node, policy, count);

    /// <summary>For a claim. One that moves to an offering is new there.</summary>
    internal static Refusal? Refuse(ScopeNode scope, Claim? counted, Claim claim, CounterChanges changes)
    {
        foreach (var node in scope.NodesFor(claim.Offering))
        {
            var isNew = counted is null || (node is OfferingNode && counted.Offering != claim.Offering);
            var action = isNew ? PolicyAction.BlockNew : PolicyAction.BlockGrowth;
            if (node.Policies.Count > 0 && (isNew || changes.Grows) && Refuse([node], action) is { } refusal)
            {
                return refusal;
            }
        }

        return null;
    }

    internal static Refusal? Refuse(Seq<Node> nodes, PolicyAction action)
    {
        foreach (var node in nodes)
        {
            foreach (var (_, policy) in node.Policies)
            {
                if (policy.Actions.Span.Contains(action) && PolicyCounts.Of(node, policy) is var count && count.IsAbove(policy))
                {
                    return Explain(node, policy, count, action);
                }
            }
        }

        return null;
    }

    private static Refusal Explain(Node node, Policy policy, PolicyCount count, PolicyAction action)
    {
        var what = action == PolicyAction.BlockNew ? "new claims and usage" : "growth";
        var unit = policy.Resource is { } watched ? node.Catalog.Resources[watched]?.Unit : node.Platform.Settings.Currency;
        string Show(Money value) => Units.Readable(Amount.Nearest(value.Nanos), unit);
        var cause = node is ScopeNode scope
            ? $"Policy {policy.Name} of {scope.Path} blocks {what}: "
                + $"{(policy.Resource is null ? "the cost" : $"the use of {policy.Resource}")} is {Show(count.Counted.Floor)}, "
                + $"above {Show(new(policy.Threshold.Nanos))}."
            : $"Policy {policy.Name} of offering {((OfferingNode)node).Offering.Name} blocks {what}.";
        var end = count.Window.ResetsAt is { } reset ? $"at {reset.Show()}, or " : "";
        return new(RefusalCode.PolicyBlocked, $"{cause} It clears {end}when its threshold is raised.");
    }
}
