namespace Headroom.Core.Values;

/// <summary>The little English that units and resources' names need. A word that is not clearly a plural is left as it is.</summary>
public static class Nouns
{
    private static readonly string[] Qualifiers = [" per ", " of ", "/"];
    private static readonly string[] NotPluralEndings = ["ss", "sis", "bps", "series", "status", "bonus", "alias", "dns", "redis"];
    private static readonly string[] EndingsWithEs = ["sses", "xes", "shes", "tches", "nches", "rches", "statuses", "aliases"];
    private static readonly string[] EndingsWithIe = ["cookies", "movies"];

    public static bool IsPlural(string words) => Singular(words) != words;

    /// <summary><c>API calls</c> gives <c>API call</c>, and <c>requests per second</c> gives <c>request per second</c>.</summary>
    public static string Singular(string words)
    {
        var end = Qualifiers.Select(mark => words.IndexOf(mark, StringComparison.Ordinal)).Where(at => at >= 0)
            .Append(words.Length)
            .Min();
        var noun = words[..end];
        bool EndsWith(string ending) => noun.EndsWith(ending, StringComparison.Ordinal);

        // A short word, such as ms, is a symbol. The plural of an abbreviation, such as IPs, is not.
        var isPlural = noun is [_, _, _, .., 's'] or [_, >= 'A' and <= 'Z', 's'] && !Array.Exists(NotPluralEndings, EndsWith);
        return !isPlural ? words
            : EndsWith("ies") && !Array.Exists(EndingsWithIe, EndsWith) ? $"{noun[..^3]}y{words[end..]}"
            : noun[..^(Array.Exists(EndingsWithEs, EndsWith) ? 2 : 1)] + words[end..];
    }
}
