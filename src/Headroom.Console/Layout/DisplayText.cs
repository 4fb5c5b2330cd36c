namespace Headroom.WebConsole.Layout;

/// <summary>Formats the API's values for display.</summary>
internal static class DisplayText
{
    /// <summary>Formats an amount in the resource's unit, with thousands separators.</summary>
    public static string Figure(Quantity amount, string? unit) => amount.ToString() switch
    {
        "true" => "On",
        "false" => "Off",
        "unlimited" => "Unlimited",
        var text => Units.Readable(Shorten(Amount.ParseTotal(text)), unit),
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

    public static string Sentence(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>"a", "a and b", or "a, b and c".</summary>
    public static string List(IEnumerable<string> items) => items.ToList() switch
    {
        [.. var rest, var last] when rest.Count > 0 => $"{string.Join(", ", rest)} and {last}",
        var few => string.Concat(few),
    };

    /// <summary>What a policy does above its threshold, as in "sends an alert and stops growth".</summary>
    public static string Actions(IEnumerable<string> actions) => List(actions.Select(action => action switch
    {
        "notify" => "sends an alert",
        "block-new" => "refuses new use",
        "block-growth" => "stops growth",
        "downscale" => "asks services to scale down",
        _ => $"asks services to {action} what is running",
    }));

    /// <summary>A plan's interval: "per month", or for <c>30d</c> "per 30 days".</summary>
    public static string Interval(string? interval) =>
        interval is [.. var days, 'd'] ? $"per {(days == "1" ? "day" : $"{days} days")}" : $"per {interval}";

    public static string Relative(TimeSpan offset)
    {
        var span = offset.Duration();
        var text = span.TotalHours >= 36 ? Count((long)Math.Round(span.TotalDays), "day")
            : span.TotalMinutes >= 90 ? Count((long)Math.Round(span.TotalHours), "hour")
            : Count((long)Math.Ceiling(span.TotalMinutes), "minute");
        return offset > TimeSpan.Zero ? $"in {text}" : span.TotalMinutes < 1 ? "just now" : $"{text} ago";
    }

    // Hours are exact to the second, which takes nine decimals. They are cut rather than rounded, so that none seems to be at its limit.
    private static Amount Shorten(Amount amount) => amount > Amount.One ? new(amount.Nanos - (amount.Nanos % 1_000_000)) : amount;
}
