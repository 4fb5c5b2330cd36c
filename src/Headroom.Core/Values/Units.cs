namespace Headroom.Core.Values;

/// <summary>Amounts as people read them, in the resource's unit.</summary>
public static class Units
{
    private static readonly string[] ByteUnits = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

    // Units such as CPU and GPU look like currencies too, so the usual ones are listed. Any other is shown like a plain unit.
    private static readonly HashSet<string> Currencies =
    [
        .. "AED ARS AUD BGN BRL CAD CHF CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR KES MXN MYR NGN NOK NZD PHP".Split(' '),
        .. "PLN RON RSD SAR SEK SGD THB TRY TWD UAH USD ZAR".Split(' '),
    ];

    public static bool IsMoney(string? unit) => unit is not null && Currencies.Contains(unit);

    public static bool IsSize(string? unit) => unit is "bytes" or "byte" or "B";

    public static string Show(Limit limit, string? unit) => limit.Amount is { } amount ? Show(amount, unit) : limit.ToString();

    /// <summary>Bytes are scaled and rounded to two places; everything else is exact.</summary>
    public static string Show(Amount amount, string? unit) => unit switch
    {
        null or "" => amount.ToString(),
        _ when IsSize(unit) => Bytes(amount),
        _ when IsMoney(unit) => $"{WithCents(amount.ToString())} {unit}",
        _ => $"{amount} {(amount == Amount.One || amount == -Amount.One ? Nouns.Singular(unit) : unit)}",
    };

    /// <summary>The same with thousands separators.</summary>
    public static string Readable(Amount amount, string? unit)
    {
        var text = Show(amount, unit);
        var first = text.StartsWith('-') ? 1 : 0;
        var digits = text.AsSpan(first).IndexOfAnyExceptInRange('0', '9') is >= 0 and var count ? count : text.Length - first;
        for (var at = first + digits - 3; at > first; at -= 3)
        {
            text = text.Insert(at, ",");
        }

        return text;
    }

    /// <summary>An amount with what it is of: <c>2 cores of cpu</c>, <c>1 public-ip</c> or <c>8 units of gpu</c>.</summary>
    public static string Of(Amount amount, string resource, string? unit) => NamesItsUnit(resource, unit)
        ? Readable(amount, resource)
        : $"{Readable(amount, string.IsNullOrEmpty(unit) ? "units" : unit)} of {resource}";

    /// <summary>An allocation's amount times the hours for which it was held: <c>48 core-hours</c> or <c>3 GiB-hours</c>.</summary>
    public static string OverHours(Amount amount, string resource, string? unit)
    {
        var noun = NamesItsUnit(resource, unit) ? resource : string.IsNullOrEmpty(unit) ? "units" : unit;
        var text = Readable(amount, Nouns.Singular(noun));
        return text + (text.StartsWith("1 ", StringComparison.Ordinal) ? "-hour" : "-hours");
    }

    // A name with a dot or a slash is an identifier, and is never inflected.
    private static bool NamesItsUnit(string resource, string? unit) =>
        resource.All(each => char.IsAsciiLetterOrDigit(each) || each is '-' or '_')
        && Nouns.IsPlural(resource)
        && (string.IsNullOrEmpty(unit) || (!IsSize(unit) && resource.Split('-', '_')[^1] == unit));

    private static string WithCents(string sum) =>
        sum.Split('.') is [var whole, var part] ? $"{whole}.{part.PadRight(2, '0')}" : sum + ".00";

    private static string Bytes(Amount amount)
    {
        const long Hundredth = QuantityText.One / 100;
        var rank = 0;
        while (rank < ByteUnits.Length - 1 && Int128.Abs(amount.Nanos) >> (10 * (rank + 1)) >= QuantityText.One)
        {
            rank++;
        }

        var rounded = ((amount.Nanos >> (10 * rank)) + (Hundredth / 2 * Int128.Sign(amount.Nanos))) / Hundredth * Hundredth;
        return $"{new Amount(rounded)} {ByteUnits[rank]}";
    }
}
