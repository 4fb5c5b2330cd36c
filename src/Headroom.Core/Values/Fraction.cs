using System.Globalization;
using System.Numerics;

namespace Headroom.Core.Values;

/// <summary>An exact number of billionths, in lowest terms. Charges are summed as these, so no remainder is ever dropped.</summary>
public readonly record struct Fraction
{
    // One less than the denominator, so that the default value is zero.
    private readonly BigInteger lessOne;

    private Fraction(BigInteger numerator, BigInteger denominator) => (Numerator, lessOne) = (numerator, denominator - 1);

    public BigInteger Numerator { get; }

    public BigInteger Denominator => lessOne + 1;

    public int Sign => Numerator.Sign;

    /// <summary>Rounded down to nine places.</summary>
    public Money Floor
    {
        get
        {
            if (lessOne.IsZero)
            {
                return new(Numerator);
            }

            var (whole, rest) = BigInteger.DivRem(Numerator, Denominator);
            return new(rest.Sign < 0 ? whole - 1 : whole);
        }
    }

    /// <summary>Rounded up to nine places.</summary>
    public Money Ceiling => -(-this).Floor;

    public static Fraction Of(Money money) => new(money.Nanos, 1);

    public static Fraction Of(Amount amount) => new(amount.Nanos, 1);

    /// <summary>The denominator is positive.</summary>
    public static Fraction Of(BigInteger numerator, BigInteger denominator)
    {
        var common = BigInteger.GreatestCommonDivisor(numerator, denominator);
        return new(numerator / common, denominator / common);
    }

    public static Fraction Sum(IEnumerable<Fraction> parts) => parts.Aggregate(default(Fraction), (sum, part) => sum + part);

    public static Fraction Min(Fraction left, Fraction right) => left.IsAbove(right) ? right : left;

    public static Fraction Max(Fraction left, Fraction right) => right.IsAbove(left) ? right : left;

    public static Fraction Parse(string text) => text.Split('/') is [var above, var below]
        ? Of(BigInteger.Parse(above, CultureInfo.InvariantCulture), BigInteger.Parse(below, CultureInfo.InvariantCulture))
        : new(BigInteger.Parse(text, CultureInfo.InvariantCulture), 1);

    public static Fraction operator +(Fraction left, Fraction right) =>
        left.Sign == 0 ? right
        : right.Sign == 0 ? left
        : left.lessOne.IsZero && right.lessOne.IsZero ? new(left.Numerator + right.Numerator, 1)
        : Of((left.Numerator * right.Denominator) + (right.Numerator * left.Denominator), left.Denominator * right.Denominator);

    public static Fraction operator -(Fraction left, Fraction right) => left + -right;

    public static Fraction operator -(Fraction fraction) => new(-fraction.Numerator, fraction.Denominator);

    public static Fraction operator *(Fraction fraction, BigInteger times) => Of(fraction.Numerator * times, fraction.Denominator);

    public bool IsAbove(Fraction other) => Numerator * other.Denominator > other.Numerator * Denominator;

    public override string ToString() => lessOne.IsZero
        ? Numerator.ToString(CultureInfo.InvariantCulture)
        : string.Create(CultureInfo.InvariantCulture, $"{Numerator}/{Denominator}");
}
