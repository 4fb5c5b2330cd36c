using System.Numerics;

namespace Headroom.Core.Values;

/// <summary>An amount, or no bound at all. Zero is a limit, and refuses.</summary>
public readonly record struct Limit(Amount? Amount)
{
    private const string UnlimitedText = "unlimited";

    // No total comes near this, so a product beyond it can stop here instead of overflowing.
    private static readonly BigInteger Ceiling = BigInteger.One << 110;

    public static Limit Unlimited => default;

    public static Limit Zero => new(Values.Amount.Zero);

    public bool IsUnlimited => Amount is null;

    public static Limit Parse(string? text, string field = "limit") =>
        text?.Trim() is UnlimitedText or "-1" ? Unlimited : new(Values.Amount.Parse(text, field));

    /// <summary>Reads what <see cref="ToString"/> wrote, however large.</summary>
    public static Limit ParseTotal(string text) => text == UnlimitedText ? Unlimited : new(Values.Amount.ParseTotal(text));

    public static Limit Min(Limit left, Limit right) => left.IsBelow(right) ? left : right;

    public static Limit operator +(Limit left, Limit right) => new(left.Amount + right.Amount);

    /// <summary>Equal to the limit passes.</summary>
    public bool Admits(Amount total) => Amount is not { } bound || total <= bound;

    /// <summary>What is left after <paramref name="used"/>; never negative.</summary>
    public Limit Less(Amount used) => Amount is { } bound ? new(Values.Amount.Max(bound - used, default)) : this;

    /// <summary>Rounds up, as amounts do.</summary>
    public Limit Times(Amount factor) => Scale(factor, QuantityText.One);

    public Limit Percent(Amount percent) => Scale(percent, 100 * QuantityText.One);

    public bool IsBelow(Limit other) => Amount is { } mine && (other.Amount is not { } theirs || mine < theirs);

    public override string ToString() => Amount?.ToString() ?? UnlimitedText;

    private Limit Scale(Amount factor, long divisor) => Amount is { } bound
        ? new(new Amount((Int128)BigInteger.Min((((BigInteger)bound.Nanos * factor.Nanos) + divisor - 1) / divisor, Ceiling)))
        : this;
}
