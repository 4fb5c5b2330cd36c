using System.Globalization;
using System.Numerics;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

/// <summary>
/// Formats numbers and money for display. Sums that must add up are rounded together first, by <see cref="Billing.Cents"/>.
/// </summary>
public static class Sums
{
    /// <summary>To the cent, half away from zero: <c>-€1,234.50</c>.</summary>
    public static string Cents(Quantity money, string symbol) => WithSymbol(Fixed(money, 2), symbol);

    /// <summary>With cents and whatever places follow them, since a price may be a fraction of a cent.</summary>
    public static string Exact(Quantity money, string symbol)
    {
        var text = Fixed(money, 9);
        return WithSymbol(text[..^7] + text[^7..].TrimEnd('0'), symbol);
    }

    /// <summary>With separators, and without trailing zeros.</summary>
    public static string Number(Quantity quantity, int places = 3) => Fixed(quantity, places).TrimEnd('0').TrimEnd('.');

    private static string WithSymbol(string digits, string symbol) => digits.StartsWith('-') ? $"-{symbol}{digits[1..]}" : symbol + digits;

    private static string Fixed(Quantity value, int places)
    {
        var nanos = Money.ParseTotal(value.ToString()).Nanos;
        var step = BigInteger.Pow(10, 9 - places);
        var rounded = (BigInteger.Abs(nanos) + (step / 2)) / step;
        var (whole, part) = BigInteger.DivRem(rounded, BigInteger.Pow(10, places));
        var sign = nanos.Sign < 0 && !rounded.IsZero ? "-" : "";
        var fraction = part.ToString($"D{places}", CultureInfo.InvariantCulture);
        return string.Create(CultureInfo.InvariantCulture, $"{sign}{whole:N0}.{fraction}");
    }
}
