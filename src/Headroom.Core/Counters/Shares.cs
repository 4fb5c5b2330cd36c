namespace Headroom.Core.Counters;

/// <summary>The count of a <c>per</c> limit for one value of its labels.</summary>
public sealed record Share(Map<string> Values, Count Count);

/// <summary>Shares have a row each, so a limit per user costs the same with a million users as with one.</summary>
internal static class Shares
{
    public static Count Get(Node node, Slice slice, Map<string> values) =>
        node.Records.Get(Tables.Shares, Prefix(node, slice) + values.Digest())?.Count ?? default;

    public static void Set(Node node, Slice slice, Map<string> values, Count count) => node.Records.Set(
        Tables.Shares, Prefix(node, slice) + values.Digest(), count.Used.IsZero && count.Held.IsZero ? null : new Share(values, count));

    public static List<Share> Of(Node node, Slice slice) => [.. node.Records.Scan(Tables.Shares, KeyRange.Prefix(Prefix(node, slice)))
        .Select(row => row.Record)
        .OrderBy(share => share.Values.ToString(), StringComparer.Ordinal)];

    public static void Clear(Node node, Slice slice)
    {
        foreach (var share in slice.Per.Count == 0 ? [] : Of(node, slice))
        {
            Set(node, slice, share.Values, default);
        }
    }

    private static string Prefix(Node node, Slice slice) => $"{node.Id}/{slice.Digest()}/";
}
