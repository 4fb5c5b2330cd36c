namespace Headroom.Kubernetes.Counting;

/// <summary>The one answer to "what does this object claim?", for admission, the watch and the recount alike.</summary>
internal sealed class ObjectCounter(OperatorContext context, ServerView server, RuleBook rules)
{
    /// <summary>Only the resources that the server knows, since a cluster uses many that nobody wants to limit.</summary>
    public Holding Of(KubeObject item) => Registered(Count(item, null));

    /// <summary>A rule was written to have its resources counted, so admission lets the server refuse one that it doesn't know.</summary>
    public Holding AtAdmission(KubeObject item, long? replicas) => rules.For(item.Kind) is null ? Of(item) : Count(item, replicas);

    public ApiKind? RuleTarget(ApiKind kind) => rules.For(kind)?.Target;

    public bool IsRegistered(string resource) => server.IsAllocation(resource);

    private Holding Count(KubeObject item, long? replicas)
    {
        var holding = BuiltInUsage.Of(item, context.Now) is { } usage ? new(usage, Labels.None)
            : rules.For(item.Kind) is { Waits: false } rule ? rule.Count(item, server.UnitOf, replicas)
            : Holding.Nothing;
        return holding with { Labels = holding.Labels.With("cluster", context.ClusterName).With("namespace", item.Namespace) };
    }

    private Holding Registered(Holding holding) =>
        holding with { Resources = Tally.Of(holding.Resources.Parts().Where(part => IsRegistered(part.Resource))) };
}
