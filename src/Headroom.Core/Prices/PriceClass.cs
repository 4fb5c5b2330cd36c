using System.Globalization;
using Headroom.Core.Values;

namespace Headroom.Core.Prices;

/// <summary>Which selectors some labels match, by their places in a price list: all that prices need to know of the labels.</summary>
/// <param name="Shared">In the list that all organizations share.</param>
/// <param name="Own">In the organization's own.</param>
public readonly record struct PriceClass(Seq<int> Shared, Seq<int> Own)
{
    /// <summary>Reads what <see cref="ToString"/> wrote, or version 0.1.0's form: a 0 or a 1 for each shared selector.</summary>
    public static PriceClass Parse(string text) => text.Split('|') is [var shared, var own]
        ? new(Numbers(shared), Numbers(own))
        : new(Enumerable.Range(0, text.Length).Where(place => text[place] == '1').ToSeq(), []);

    public override string ToString() => Shared.Count + Own.Count == 0 ? "" : $"{string.Join(',', Shared)}|{string.Join(',', Own)}";

    private static Seq<int> Numbers(string text) =>
        text.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(number => int.Parse(number, CultureInfo.InvariantCulture)).ToSeq();
}
