namespace Headroom.Engine.Stores;

/// <summary>
/// Roots are divided among a bounded number of stripes. A shared store locks by stripe, and each stripe belongs to one
/// lane, so that a replica's lanes don't wait for each other. Replicas of every version must agree on these numbers.
/// </summary>
public static class Stripes
{
    private const int Count = 2048;

    public static int Of(string root) => (int)(Hash(root) % Count);

    /// <summary>The same in every process, unlike <see cref="string.GetHashCode()"/>.</summary>
    public static uint Hash(string text)
    {
        var hash = 2166136261;
        foreach (var letter in text)
        {
            hash = unchecked((hash ^ letter) * 16777619);
        }

        return hash ^ (hash >> 16);
    }
}
