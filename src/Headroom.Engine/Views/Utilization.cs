using System.Numerics;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Views;

/// <summary>Works out how full a limit is.</summary>
public static class Utilization
{
    public const int Most = 999;

    /// <summary>
    /// The share in use, as a percentage that is 100 only at the limit and above 100 only over it.
    /// Null if there is no limit, or if a limit of zero is unused: that is something not offered, not something running out.
    /// </summary>
    public static int? Of(Amount used, Limit limit)
    {
        if (limit.Amount is not { } whole || whole.IsZero)
        {
            return limit.Admits(used) ? null : Most;
        }

        var percent = (int)BigInteger.Clamp((BigInteger)used.Nanos * 100 / whole.Nanos, 0, Most);
        return used > whole ? Math.Max(percent, 101) : percent;
    }

    public static int? Of(Quota quota) => Of(quota.Count.Total, quota.Limit.Value);

    /// <summary>The node's fullest limit, if it has any.</summary>
    public static Quota? Highest(Node node) =>
        QuotaView.Scan(node, new ValueChoice(1, FullestFirst: true)).Where(quota => Of(quota) is not null).MaxBy(Of);
}
