namespace Headroom.Storage.Postgres;

/// <summary>The advisory locks. Every transaction takes them in one order: everything, then roots by number, then the offerings.</summary>
internal static class Locks
{
    /// <summary>The first half of each lock's key, which keeps ours apart from other programs'.</summary>
    public const int Space = 0x48647230;

    public const int Migration = -3;

    /// <summary>Shared by ordinary batches, and taken alone by one that changes definitions or spans organizations.</summary>
    public const int Everything = -2;

    public const int Offerings = -1;

    // Roots share a bounded number of locks, so that no batch can fill PostgreSQL's lock table.
    private const int Stripes = 2048;

    /// <summary>Replicas of every version must agree on this.</summary>
    public static int[] Of(IEnumerable<string> roots) => [.. roots.Select(Stripe).Distinct().Order()];

    private static int Stripe(string root)
    {
        var hash = 2166136261;
        foreach (var letter in root)
        {
            hash = unchecked((hash ^ letter) * 16777619);
        }

        return (int)((hash ^ (hash >> 16)) % Stripes);
    }
}
