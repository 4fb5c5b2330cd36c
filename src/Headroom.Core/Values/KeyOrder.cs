namespace Headroom.Core.Values;

/// <summary>
/// The order of keys and names: by their UTF-8 bytes, as the stores sort them. <see cref="StringComparer.Ordinal"/> differs from it, since
/// it puts the characters above U+FFFF before those from U+E000 to U+FFFF.
/// </summary>
public static class KeyOrder
{
    public static IComparer<string?> Comparer { get; } = Comparer<string?>.Create(Compare);

    /// <summary>Null comes before any text.</summary>
    public static int Compare(string? left, string? right)
    {
        if (left is null || right is null)
        {
            return string.CompareOrdinal(left, right);
        }

        var common = left.AsSpan().CommonPrefixLength(right);
        return common == left.Length || common == right.Length ? left.Length - right.Length : Rank(left[common]) - Rank(right[common]);
    }

    private static int Rank(char unit) => char.IsSurrogate(unit) ? unit + char.MaxValue : unit;
}
