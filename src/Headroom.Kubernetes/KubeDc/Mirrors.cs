namespace Headroom.Kubernetes.KubeDc;

/// <summary>
/// The objects that show an organization's limits in the cluster. Each is written only if it differs, and one without the
/// managed label is somebody else's and is left alone.
/// </summary>
internal sealed class Mirrors
{
    private const string ManagedLabel = "billing.kube-dc.com/auto-managed";
    private const string MakerLabel = "app.kubernetes.io/managed-by";

    private readonly OperatorContext context;
    private readonly CancellationToken stop;
    private readonly Mirror ranges;
    private readonly Mirror projectQuotas;
    private readonly Mirror planQuotas;
    private readonly Informer cephUsers;

    /// <param name="context">The operator.</param>
    /// <param name="crew">Runs the informers.</param>
    /// <param name="disturbed">Told the namespace in which someone has changed or removed a mirror.</param>
    public Mirrors(OperatorContext context, Crew crew, Action<string> disturbed)
    {
        Mirror Watch(ApiKind kind, string name, string field) => new(name, field, crew.Watch(kind, Hear, name: name));
        void Hear(Change change)
        {
            // The status of a quota changes with every pod.
            if (change.After is null || (change.Before is not null && !Json.Same(change.Before.Spec, change.After.Spec)))
            {
                disturbed(change.Item.Namespace);
            }
        }

        (this.context, stop) = (context, crew.Stop);
        ranges = Watch(ApiKind.LimitRange, "default-resource-limits", "limits");
        projectQuotas = Watch(ApiKind.ResourceQuota, "project-quota", "hard");
        planQuotas = Watch(ApiKind.HierarchicalQuota, "plan-quota", "hard");
        cephUsers = crew.Watch(ApiKind.CephUser, _ => { }, context.Settings.CephNamespace);
    }

    /// <summary>The namespaces that have any of the operator's own making, and not only Kube-DC's.</summary>
    public IEnumerable<string> Namespaces => new[] { ranges, projectQuotas, planQuotas }
        .SelectMany(mirror => mirror.Objects.All)
        .Where(item => IsManaged(item) && item.Label(MakerLabel) == "headroom")
        .Select(item => item.Namespace)
        .Distinct();

    /// <summary>Null removes one.</summary>
    public async Task KeepAsync(string space, object? limitRanges, object? projectQuota, object? planQuota) => await Task.WhenAll(
        KeepAsync(ranges, space, limitRanges), KeepAsync(projectQuotas, space, projectQuota), KeepAsync(planQuotas, space, planQuota));

    /// <summary>The user is never deleted, since its keys would go with it. Without a limit it only loses its quota.</summary>
    public async Task KeepCephUserAsync(string organization, string? maxSize)
    {
        var key = new ObjectKey(context.Settings.CephNamespace, organization);
        if (cephUsers[key] is not { } user)
        {
            var spec = new { store = context.Settings.CephStore, displayName = organization, quotas = new { maxSize } };
            if (maxSize is not null && cephUsers.IsInstalled)
            {
                await CreateAsync(ApiKind.CephUser, key, spec);
            }
        }
        else if (IsManaged(user) && !Quantities.Same(user.Spec.At("quotas", "maxSize"), Json.From(maxSize)))
        {
            var quotas = new Dictionary<string, string?> { ["maxSize"] = maxSize };
            await context.Cluster.PatchAsync(user, new { spec = new { quotas } }, stop);
        }
    }

    // A copy that HNC made has the label too, but only HNC may change it.
    private static bool IsManaged(KubeObject item) =>
        item.Label(ManagedLabel) == "true" && item.Label("hnc.x-k8s.io/inherited-from") is null;

    private async Task KeepAsync(Mirror mirror, string space, object? content)
    {
        var (key, wanted) = (new ObjectKey(space, mirror.Name), Json.From(content));
        if (mirror.Objects[key] is not { } item)
        {
            var spec = new Dictionary<string, object?> { [mirror.Field] = content };
            if (content is not null && mirror.Objects.IsInstalled)
            {
                await CreateAsync(mirror.Objects.Kind, key, spec);
            }
        }
        else if (IsManaged(item) && content is null)
        {
            await context.Cluster.DeleteAsync(item, stop);
        }
        else if (IsManaged(item) && !Quantities.Same(item.Spec.At(mirror.Field), wanted))
        {
            var spec = new Dictionary<string, object?> { [mirror.Field] = Json.Replacing(item.Spec.At(mirror.Field), wanted) };
            await context.Cluster.PatchAsync(item, new { spec }, stop);
        }
    }

    // Each namespace gets its own, so HNC must not copy the organization's over them.
    private Task<KubeObject> CreateAsync(ApiKind kind, ObjectKey key, object spec)
    {
        var labels = new Dictionary<string, string> { [ManagedLabel] = "true", [MakerLabel] = "headroom" };
        var annotations = new Dictionary<string, string> { ["propagate.hnc.x-k8s.io/none"] = "true" };
        return context.Cluster.CreateAsync(kind, key.Namespace, new { metadata = new { key.Name, labels, annotations }, spec }, stop);
    }

    private sealed record Mirror(string Name, string Field, Informer Objects);
}
