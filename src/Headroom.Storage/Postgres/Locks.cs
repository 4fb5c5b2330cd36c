namespace Headroom.Storage.Postgres;

/// <summary>
/// The advisory locks. Every transaction takes them in one order: everything, then roots by number, then the offerings.
/// Replicas of every version must agree on these numbers.
/// </summary>
internal static class Locks
{
    /// <summary>Both halves of the key that a starting replica holds, before it knows which schema is its own.</summary>
    public const string Migration = "1214542384, -3";

    /// <summary>
    /// The lock on everything. Ordinary batches share it, and one that changes definitions or spans organizations takes it exclusively.
    /// </summary>
    public const int Everything = -2;

    public const int Offerings = -1;

    /// <summary>
    /// The first half of each key. Locks span a database, and installations in two of its schemas must not wait for each other.
    /// </summary>
    public static int SpaceOf(string schema) => (int)(Stripes.Hash($"headroom {schema}") >> 1);

    /// <summary>A batch's locks, in order. Several roots map to one, so that no batch can fill PostgreSQL's lock table.</summary>
    public static int[] Of(IEnumerable<string> roots) => [Everything, .. roots.Select(Stripes.Of).Distinct().Order()];
}
