using Headroom.Core.Values;

namespace Headroom.Storage;

/// <summary>The orders in which both stores give rows.</summary>
internal static class RowOrder
{
    public static Comparer<Row> ByKey { get; } = Comparer<Row>.Create((left, right) =>
        KeyOrder.Compare(left.Key.Root, right.Key.Root) is not 0 and var roots ? roots
        : left.Key.Kind != right.Key.Kind ? left.Key.Kind - right.Key.Kind
        : KeyOrder.Compare(left.Key.Key, right.Key.Key));

    public static Comparer<Row> ByKeyDescending { get; } = Comparer<Row>.Create((left, right) => ByKey.Compare(right, left));

    public static Comparer<Row> ByTime { get; } = Comparer<Row>.Create((left, right) =>
        left.Time == right.Time ? ByKey.Compare(left, right) : Nullable.Compare(left.Time, right.Time));
}
