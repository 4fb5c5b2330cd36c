namespace Headroom.Kubernetes.Counting;

/// <summary>Works out what an object claims. Admission, the watch and the reconciler all use it, so that they agree.</summary>
internal sealed class ObjectCounter(OperatorContext context, ServerCache server, RuleSet rules)
{
    private const string Cluster = "cluster";
    private const string Namespace = "namespace";
    private const string PriorityClass = "priorityClass";

    /// <summary>The labels that it puts on claims by itself.</summary>
    public static IReadOnlyList<string> OwnLabels { get; } = [Cluster, Namespace, PriorityClass];

    /// <summary>Only the resources that the server knows, since a cluster uses many that nobody wants to limit.</summary>
    public ObjectClaim Of(KubeObject item) => Count(item, null, IsRegistered, IsRegistered);

    /// <summary>A rule was written to have its resources counted, so admission lets the server refuse one that it doesn't know.</summary>
    public ObjectClaim AtAdmission(KubeObject item, long? replicas) => Count(item, replicas, IsRegistered, _ => true);

    /// <summary>Every resource, whether the server knows it or not.</summary>
    public ObjectClaim Unfiltered(KubeObject item, long? replicas) => Count(item, replicas, _ => true, _ => true);

    public ApiKind? RuleTarget(ApiKind kind) => rules.For(kind)?.Target;

    public bool IsRegistered(string resource) => server.IsAllocation(resource);

    private ObjectClaim Count(KubeObject item, long? replicas, Func<string, bool> keepsBuiltIn, Func<string, bool> keepsRuled)
    {
        var isPod = item.Kind.Is(ApiKind.Pod);
        var ruled = rules.For(item.Kind) is { Refuses: true } rule && !(isPod && PodUsage.HasEnded(item.Json, context.Now))
            ? rule.Count(item, server.UnitOf, replicas)
            : ObjectClaim.Nothing;
        var resources = ResourceAmounts.Of([
            .. BuiltInUsage.Of(item, context.Now).Parts().Where(part => keepsBuiltIn(part.Resource)),
            .. ruled.Resources.Parts().Where(part => keepsRuled(part.Resource)),
        ]);
        var labels = ruled.Labels.With(Cluster, context.ClusterName).With(Namespace, item.Namespace);
        return isPod && item.Spec.Text("priorityClassName") is { Length: > 0 } priorityClass
            ? new(resources, labels.With(PriorityClass, priorityClass))
            : new(resources, labels);
    }
}
