namespace Headroom.Client.Outages;

/// <summary>The last answers about the features of the scopes that were asked about most recently.</summary>
internal sealed class KnownFeatures(int capacity)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, LinkedListNode<Entry>> scopes = [];
    private readonly LinkedList<Entry> byLastUse = [];

    public void Remember(string scope, FeatureReply feature)
    {
        if (capacity == 0)
        {
            return;
        }

        lock (gate)
        {
            (Find(scope) ?? Add(scope)).Features[feature.Name] = feature;
        }
    }

    public void Forget(string scope, string feature)
    {
        lock (gate)
        {
            Find(scope)?.Features.Remove(feature);
        }
    }

    /// <summary>Null if the feature was never seen for this scope, or the scope has been forgotten.</summary>
    public FeatureReply? Recall(string scope, string feature)
    {
        lock (gate)
        {
            return Find(scope)?.Features.GetValueOrDefault(feature);
        }
    }

    private Entry? Find(string scope)
    {
        if (!scopes.TryGetValue(scope, out var node))
        {
            return null;
        }

        byLastUse.Remove(node);
        byLastUse.AddLast(node);
        return node.Value;
    }

    private Entry Add(string scope)
    {
        if (scopes.Count == capacity)
        {
            scopes.Remove(byLastUse.First!.Value.Scope);
            byLastUse.RemoveFirst();
        }

        return (scopes[scope] = byLastUse.AddLast(new Entry(scope, []))).Value;
    }

    private sealed record Entry(string Scope, Dictionary<string, FeatureReply> Features);
}
