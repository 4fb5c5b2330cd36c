using System.Globalization;
using System.Numerics;

namespace Headroom.Core.Values;

/// <summary>Reads and writes numbers with nine decimal places, held as whole billionths.</summary>
internal static class QuantityText
{
    public const long One = 1_000_000_000;
    private const int MaxLength = 128;
    private const int MaxExponent = 1000;

    /// <summary>
    /// Reads a Kubernetes quantity, which may also have a space and a <c>B</c>. Finer digits round away from zero.
    /// Null if the text is no quantity.
    /// </summary>
    public static BigInteger? Parse(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (text.Length is 0 or > MaxLength)
        {
            return null;
        }

        var negative = text[0] == '-';
        text = text[0] is '-' or '+' ? text[1..] : text;
        var whole = TakeDigits(ref text);
        var fraction = ReadOnlySpan<char>.Empty;
        if (text.StartsWith('.'))
        {
            text = text[1..];
            fraction = TakeDigits(ref text);
        }

        if (whole.Length + fraction.Length == 0 || Suffix(text.TrimStart(' ')) is not var (tens, twos))
        {
            return null;
        }

        var digits = BigInteger.Parse(string.Concat(whole, fraction), CultureInfo.InvariantCulture) << twos;
        var exponent = tens + 9 - fraction.Length;
        var scale = BigInteger.Pow(10, Math.Abs(exponent));
        var nanos = exponent >= 0 ? digits * scale : (digits + scale - 1) / scale;
        return negative ? -nanos : nanos;
    }

    /// <summary>Plain decimal digits: no exponent, and no trailing zeros.</summary>
    public static string Format<T>(T nanos)
        where T : IBinaryInteger<T>
    {
        var (whole, fraction) = T.DivRem(T.Abs(nanos), T.CreateChecked(One));
        var text = whole.ToString(null, CultureInfo.InvariantCulture);
        if (!T.IsZero(fraction))
        {
            text = $"{text}.{fraction.ToString("D9", CultureInfo.InvariantCulture).AsSpan().TrimEnd('0')}";
        }

        return T.IsNegative(nanos) ? "-" + text : text;
    }

    private static ReadOnlySpan<char> TakeDigits(scoped ref ReadOnlySpan<char> text)
    {
        var end = text.IndexOfAnyExceptInRange('0', '9');
        var digits = end < 0 ? text : text[..end];
        text = text[digits.Length..];
        return digits;
    }

    private static (int Tens, int Twos)? Suffix(ReadOnlySpan<char> suffix) => suffix switch
    {
        "" or "B" => (0, 0),
        "n" => (-9, 0),
        "u" => (-6, 0),
        "m" => (-3, 0),
        "k" or "kB" or "KB" => (3, 0),
        [var prefix] when Rank(prefix) > 1 => (3 * Rank(prefix), 0),
        [var prefix, 'B'] when Rank(prefix) > 1 => (3 * Rank(prefix), 0),
        [var prefix, 'i', .. "" or "B"] when Rank(prefix) > 0 => (0, 10 * Rank(prefix)),
        ['e' or 'E', .. var power] when int.TryParse(power, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var tens)
            => (Math.Clamp(tens, -MaxExponent, MaxExponent), 0),
        _ => null,
    };

    private static int Rank(char prefix) => "KMGTPE".IndexOf(prefix, StringComparison.Ordinal) + 1;
}
