namespace Headroom.Core.Policies;

/// <summary>What fired policies refuse.</summary>
public static class Blocks
{
    /// <summary>The policies that are above their threshold at these nodes.</summary>
    public static IEnumerable<(Node Node, Policy Policy, Watch Watch)> Fired(IEnumerable<Node> nodes) =>
        from node in nodes
        from policy in node.Policies.Values
        let watch = Watches.Of(node, policy)
        where watch.IsAbove(policy)
        select (node, policy, watch);

    /// <summary>For a claim. One that moves to an offering is new there.</summary>
    internal static Refusal? Refuse(ScopeNode scope, Claim? counted, Claim claim, Impact impact)
    {
        foreach (var node in scope.NodesFor(claim.Offering))
        {
            var isNew = counted is null || (node is OfferingNode && counted.Offering != claim.Offering);
            var action = isNew ? PolicyAction.BlockNew : PolicyAction.BlockGrowth;
            if (node.Policies.Count > 0 && (isNew || impact.Grows) && Refuse([node], action) is { } refusal)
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
                if (policy.Actions.Span.Contains(action) && Watches.Of(node, policy) is var watch && watch.IsAbove(policy))
                {
                    return Explain(node, policy, watch, action);
                }
            }
        }

        return null;
    }

    private static Refusal Explain(Node node, Policy policy, Watch watch, PolicyAction action)
    {
        var what = action == PolicyAction.BlockNew ? "new claims and usage" : "growth";
        var cause = node is ScopeNode scope
            ? $"Policy {policy.Name} of {scope.Path} blocks {what}: {policy.Watches} is {watch.Counted.Floor}, above {policy.Threshold}."
            : $"Policy {policy.Name} of offering {((OfferingNode)node).Offering.Name} blocks {what}.";
        var end = watch.Window.ResetsAt is { } reset ? $"at {reset.Show()}, or " : "";
        return new(RefusalCode.PolicyBlocked, $"{cause} It clears {end}when its threshold is raised.");
    }
}
