namespace Headroom.Kubernetes.Suspension;

/// <summary>
/// Stopping and restoring one workload. The original is saved in the very write that stops it, and removed in the one
/// that restores it, so a crash can't come between them.
/// </summary>
internal static class Workloads
{
    private const string Replicas = "headroom.io/original-replicas";
    private const string Suspend = "headroom.io/original-suspend";

    public static IReadOnlyList<ApiKind> Kinds { get; } = [ApiKind.Deployment, ApiKind.StatefulSet, ApiKind.CronJob];

    public static bool IsStopped(KubeObject item) => item.Annotation(item.Kind == ApiKind.CronJob ? Suspend : Replicas) is not null;

    /// <summary>Null if there is nothing to write. What is saved stays, so scaling up meanwhile changes nothing.</summary>
    public static object? Stop(KubeObject item)
    {
        if (item.Kind == ApiKind.CronJob)
        {
            var suspended = item.Spec.Flag("suspend") == true;
            return suspended && IsStopped(item)
                ? null
                : Patch(Suspend, item.Annotation(Suspend) ?? (suspended ? "true" : "false"), new { suspend = true });
        }

        var replicas = item.Spec.Number("replicas") ?? 1;
        return replicas == 0 && IsStopped(item) ? null : Patch(Replicas, item.Annotation(Replicas) ?? $"{replicas}", new { replicas = 0 });
    }

    /// <summary>Null if there is nothing to write. An annotation that was tampered with is dropped, and restores nothing.</summary>
    public static object? Restore(KubeObject item)
    {
        if (!IsStopped(item))
        {
            return null;
        }

        var saved = item.Metadata.At("annotations");
        var replicas = saved.Number(Replicas) <= int.MaxValue ? saved.Number(Replicas) : null;
        return item.Kind == ApiKind.CronJob
            ? Patch(Suspend, null, new { suspend = saved.Flag(Suspend) })
            : Patch(Replicas, null, new { replicas });
    }

    private static object Patch(string annotation, string? saved, object spec) =>
        new { metadata = new { annotations = new Dictionary<string, string?> { [annotation] = saved } }, spec };
}
