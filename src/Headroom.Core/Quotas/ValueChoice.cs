using System.Numerics;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Quotas;

/// <summary>Which values of a <c>per</c> limit to list. Only so many are kept in memory.</summary>
/// <param name="Most">How many of each limit's.</param>
/// <param name="FullestFirst">They are those nearest their limit, and not the first by name.</param>
public readonly record struct ValueChoice(int Most, bool FullestFirst = false)
{
    public static ValueChoice All => new(int.MaxValue);

    /// <summary>The chosen values, in order. The rows are stored in order of a digest, so all of them are read to find the first.</summary>
    internal IEnumerable<PerValueCounter> Scan(Node node, Resource resource, EffectiveLimit limit, Func<Limit, Count, bool> isWanted)
    {
        var order = Comparer<(BigInteger Rank, string Name)>.Create((a, b) =>
            a.Rank != b.Rank ? a.Rank.CompareTo(b.Rank) : string.CompareOrdinal(b.Name, a.Name));
        var kept = new PriorityQueue<PerValueCounter, (BigInteger, string)>(order);
        foreach (var (_, row) in PerValueCounters.Scan(node, node.ReadCounters().Find(limit.Key)!).Where(each => !each.Row.Count.IsZero))
        {
            if (node.LimitFor(resource, limit, row.Values).Value is var bound && isWanted(bound, row.Count))
            {
                kept.Enqueue(row, (FullestFirst ? ShareOf(bound, row.Count.Total) : 0, row.Values.ToString()));
            }

            if (kept.Count > Most)
            {
                kept.Dequeue();
            }
        }

        return kept.UnorderedItems.OrderByDescending(item => item.Priority, order).Select(item => item.Element);
    }

    // Only for comparing. No limit counts as a very large one, and a limit of zero as a very small one.
    private static BigInteger ShareOf(Limit limit, Amount used) =>
        ((BigInteger)used.Nanos << 128) / (limit.Amount is { } bound ? Int128.Max(bound.Nanos, 1) : Int128.MaxValue);
}
