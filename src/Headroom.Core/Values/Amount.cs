using System.Globalization;
using System.Numerics;

namespace Headroom.Core.Values;

/// <summary>
/// An exact quantity with nine decimal places. What a caller states is at most <see cref="Largest"/> and not
/// negative; totals and differences may be either.
/// </summary>
public readonly record struct Amount(Int128 Nanos) : IComparable<Amount>
{
    public static Amount Zero => default;

    public static Amount One => Of(1);

    public static Amount Largest => Of(long.MaxValue);

    public bool IsZero => Nanos == 0;

    public bool IsPositive => Nanos > 0;

    public bool IsNegative => Nanos < 0;

    /// <summary>Its value, if that is a whole number that fits a <see cref="long"/>.</summary>
    public long? Whole
    {
        get
        {
            // Most amounts fit 64 bits, where dividing is much quicker.
            if (Nanos == (long)Nanos)
            {
                var (small, remainder) = Math.DivRem((long)Nanos, QuantityText.One);
                return remainder == 0 ? small : null;
            }

            var (whole, rest) = Int128.DivRem(Nanos, QuantityText.One);
            return rest == 0 && whole == (long)whole ? (long)whole : null;
        }
    }

    public static Amount Of(long whole) => new((Int128)whole * QuantityText.One);

    /// <summary>The amount, if the text is a plain whole number, as most are.</summary>
    public static Amount? FromDigits(string? text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var whole) ? Of(whole) : null;

    /// <summary>Reads what a caller wrote in <paramref name="field"/>, or refuses it.</summary>
    public static Amount Parse(string? text, string field = "amount")
    {
        var amount = ParseSigned(text, field);
        return amount.IsNegative ? throw Refusal.Invalid(field, $"{Names.Quote(text)} is negative").AsException() : amount;
    }

    public static Amount ParseSigned(string? text, string field = "amount")
    {
        if (FromDigits(text) is { } whole)
        {
            return whole;
        }

        var nanos = QuantityText.Parse(text)
            ?? throw Refusal.Invalid(field, $"{Names.Quote(text)} is not an amount such as 4, 0.5, 500m or 24Gi").AsException();
        return BigInteger.Abs(nanos) <= Largest.Nanos
            ? new((Int128)nanos)
            : throw Refusal.Invalid(field, $"{Names.Quote(text)} is above the largest amount, {Largest}").AsException();
    }

    /// <summary>Reads what <see cref="ToString"/> wrote, however large.</summary>
    public static Amount ParseTotal(string text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole)
            ? Of(whole)
            : new((Int128)(QuantityText.Parse(text) ?? throw new FormatException($"{Names.Quote(text)} is not an amount.")));

    /// <summary>So many billionths, or the largest amount if they are more.</summary>
    public static Amount Nearest(BigInteger nanos) => new((Int128)BigInteger.Clamp(nanos, -Largest.Nanos, Largest.Nanos));

    public static Amount Min(Amount left, Amount right) => left <= right ? left : right;

    public static Amount Max(Amount left, Amount right) => left >= right ? left : right;

    public static Amount operator +(Amount left, Amount right) => new(checked(left.Nanos + right.Nanos));

    public static Amount operator -(Amount left, Amount right) => new(checked(left.Nanos - right.Nanos));

    public static Amount operator -(Amount amount) => new(checked(-amount.Nanos));

    public static Amount operator *(Amount amount, long times) => new(checked(amount.Nanos * times));

    public static bool operator <(Amount left, Amount right) => left.Nanos < right.Nanos;

    public static bool operator >(Amount left, Amount right) => left.Nanos > right.Nanos;

    public static bool operator <=(Amount left, Amount right) => left.Nanos <= right.Nanos;

    public static bool operator >=(Amount left, Amount right) => left.Nanos >= right.Nanos;

    public int CompareTo(Amount other) => Nanos.CompareTo(other.Nanos);

    public override string ToString() => Whole?.ToString(CultureInfo.InvariantCulture) ?? QuantityText.Format(Nanos);
}
