using System.Numerics;

namespace Headroom.Simulation.Tests.Model;

/// <summary>An exact number, since a second's share of a monthly price is no decimal.</summary>
internal sealed record Ratio(BigInteger Above, BigInteger Below)
{
    private const decimal Billion = 1_000_000_000;

    public int Sign => Above.Sign;

    /// <summary>Rounded down to nine places.</summary>
    public decimal Floor => (decimal)(((Above * (long)Billion) - (Sign < 0 ? Below - 1 : 0)) / Below) / Billion;

    /// <summary>Rounded up to nine places.</summary>
    public decimal Ceiling => -(this * -1).Floor;

    public static implicit operator Ratio(decimal value) => Reduced(new(value * Billion), (long)Billion);

    public static Ratio operator +(Ratio left, Ratio right) => Reduced((left.Above * right.Below) + (right.Above * left.Below), left.Below * right.Below);

    public static Ratio operator -(Ratio left, Ratio right) => left + new Ratio(-right.Above, right.Below);

    public static Ratio operator *(Ratio left, Ratio right) => Reduced(left.Above * right.Above, left.Below * right.Below);

    public static Ratio operator /(Ratio left, Ratio right) => Reduced(left.Above * right.Below, left.Below * right.Above);

    public static Ratio Max(Ratio left, Ratio right) => (left - right).Sign > 0 ? left : right;

    public static Ratio Sum(IEnumerable<Ratio> values) => values.Aggregate((Ratio)0, (sum, value) => sum + value);

    private static Ratio Reduced(BigInteger above, BigInteger below)
    {
        var common = BigInteger.GreatestCommonDivisor(above, below);
        return new(above / common, below / common);
    }
}
