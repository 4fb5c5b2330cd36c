using System.Globalization;

namespace Headroom.Kubernetes.Cluster;

internal sealed record Condition(
    string Type, string Status, string Reason, string Message, string LastTransitionTime, long ObservedGeneration);

/// <summary>Makes an object's status conditions. Each keeps its time for as long as its status stays the same.</summary>
internal sealed class Conditions(KubeObject item, DateTimeOffset now)
{
    public static string Time(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    /// <param name="type">Such as <c>Ready</c>.</param>
    /// <param name="holds">Null if unknown.</param>
    /// <param name="reason">For programs.</param>
    /// <param name="message">For people.</param>
    public Condition Of(string type, bool? holds, string reason, string message)
    {
        var status = holds?.ToString() ?? "Unknown";
        var unchanged = item.Status.Items("conditions").FirstOrDefault(old => old.Text("type") == type && old.Text("status") == status);
        return new(type, status, reason, message, unchanged.Text("lastTransitionTime") ?? Time(now), item.Generation);
    }
}
