using System.Text.RegularExpressions;

namespace Headroom.WebConsole.Layout;

/// <summary>Formats the API's values for display.</summary>
internal static partial class DisplayText
{
    /// <summary>Formats an amount in the resource's unit, with thousands separators.</summary>
    public static string Figure(Quantity amount, string? unit) => amount.ToString() switch
    {
        "true" => "On",
        "false" => "Off",
        "unlimited" => "Unlimited",
        var text => WholePart().Replace(Units.Show(Amount.ParseTotal(text), unit), whole => Thousands().Replace(whole.Value, ",")),
    };

    /// <summary>An amount as one would type it, exactly: <c>24Gi</c> where that is a whole size.</summary>
    public static string Typed(Amount amount, string? unit)
    {
        if (!Units.IsSize(unit))
        {
            return amount.ToString();
        }

        var size = Units.Show(amount, unit).Replace(" ", "", StringComparison.Ordinal).TrimEnd('B');
        return Amount.ParseTotal(size) == amount ? size : amount.ToString();
    }

    /// <summary>Whom a <c>per</c> limit is for: some values, or each.</summary>
    public static string? Whose(IReadOnlyList<string>? per, IReadOnlyDictionary<string, string>? values = null) =>
        values is not null ? $"for {string.Join(", ", values.Select(label => $"{label.Key}={label.Value}"))} alone"
        : per is not null ? $"for each {string.Join(" and ", per)}"
        : null;

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary><c>past_due</c> as "Past due".</summary>
    public static string Label(string word) => char.ToUpperInvariant(word[0]) + word[1..].Replace('_', ' ').Replace('-', ' ');

    public static string Relative(TimeSpan offset)
    {
        var span = offset.Duration();
        var text = span.TotalHours >= 36 ? Count((long)Math.Round(span.TotalDays), "day")
            : span.TotalMinutes >= 90 ? Count((long)Math.Round(span.TotalHours), "hour")
            : Count((long)Math.Ceiling(span.TotalMinutes), "minute");
        return offset > TimeSpan.Zero ? $"in {text}" : span.TotalMinutes < 1 ? "just now" : $"{text} ago";
    }

    [GeneratedRegex("(?<=^-?)[0-9]+")]
    private static partial Regex WholePart();

    [GeneratedRegex(@"\B(?=([0-9]{3})+$)")]
    private static partial Regex Thousands();
}
