using System.Globalization;
using System.Numerics;
using Headroom.Core.Values;

namespace Headroom.Core.Prices;

public enum RateKind
{
    /// <summary>The part that is free.</summary>
    Included,
    Tier,
    Package,

    /// <summary>A tariff's plain price.</summary>
    Price,
}

/// <summary>
/// One price within a tariff, which holds for the part of a total that lies above one amount and up to another. Charges and
/// invoices keep a copy, since the tariff may change.
/// </summary>
public sealed record Rate(RateKind Kind, string Tariff, Money Price, Amount Unit)
{
    public TariffPer? Per { get; init; }

    /// <summary>The number of its tier, from 1.</summary>
    public int? Tier { get; init; }

    public Amount Above { get; init; }

    public Amount? UpTo { get; init; }

    public Money Flat { get; init; }

    // Two rates are the same if this is. It is made once, since every priced decision compares and stores it.
    private string Text => field ??= string.Create(
        CultureInfo.InvariantCulture,
        $"{Kind.Word()} {Tariff} {Price} {Unit} {Per?.Word()} {Tier} {(Above.IsZero ? "" : Above)} {UpTo} {(Flat.IsZero ? "" : Flat)}")
        .TrimEnd();

    /// <summary>A tariff's rates. For an allocation they are its price and then, if it has one, its included part.</summary>
    public static Seq<Rate> Of(Tariff tariff)
    {
        var (name, unit, included) = (tariff.Name, tariff.Unit, tariff.Included);
        if (tariff.Tiers.Count > 0)
        {
            return tariff.Tiers.Select((tier, i) => new Rate(RateKind.Tier, name, tier.Price, unit)
            {
                Tier = i + 1,
                Above = i == 0 ? default : tariff.Tiers[i - 1].UpTo!.Value,
                UpTo = tier.UpTo,
                Flat = tier.Flat,
            }).ToSeq();
        }

        var paid = new Rate(tariff.IsPackage ? RateKind.Package : RateKind.Price, name, tariff.Price, unit)
        {
            Per = tariff.Per,
            Above = tariff.Per is null ? included : default,
        };
        var takenOff = tariff.Per is null ? default : -tariff.Price;
        return included.IsZero ? [paid] : [paid, new(RateKind.Included, name, takenOff, unit) { Per = tariff.Per, UpTo = included }];
    }

    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static Rate Parse(string text)
    {
        var words = text.Split(' ');
        string? At(int place) => place < words.Length && words[place] != "" ? words[place] : null;
        return new(Words.Parse<RateKind>(words[0], "kind"), words[1], Money.ParseTotal(words[2]), Amount.ParseTotal(words[3]))
        {
            Per = Words.ParseOptional<TariffPer>(At(4), "per"),
            Tier = At(5) is { } tier ? int.Parse(tier, CultureInfo.InvariantCulture) : null,
            Above = Amount.ParseTotal(At(6) ?? "0"),
            UpTo = At(7) is { } bound ? Amount.ParseTotal(bound) : null,
            Flat = Money.ParseTotal(At(8) ?? "0"),
        };
    }

    /// <summary>What an amount costs at this price, whatever the total.</summary>
    public CostPart For(Amount amount) => new(this, Fraction.Of(amount), Fraction.Of(Price.Nanos * amount.Nanos, Unit.Nanos));

    /// <summary>What it adds as a total goes from one amount to another. Null if that does not touch its part.</summary>
    public CostPart? Between(Amount before, Amount after)
    {
        var (from, to) = (Within(before), Within(after));
        if (from == to)
        {
            return null;
        }

        if (Kind == RateKind.Package)
        {
            return new(this, Fraction.Of(to - from), Fraction.Of(new Money(Price.Nanos * (Packages(to) - Packages(from)))));
        }

        var part = For(to - from);
        return Flat.IsZero || !(from.IsZero || to.IsZero) ? part : part with { Cost = part.Cost + Fraction.Of(to.IsZero ? -Flat : Flat) };
    }

    public bool Equals(Rate? other) => Text == other?.Text;

    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => Text;

    private Amount Within(Amount total) => Amount.Max((total > UpTo ? UpTo.Value : total) - Above, Amount.Zero);

    private BigInteger Packages(Amount amount) => ((BigInteger)amount.Nanos + Unit.Nanos - 1) / Unit.Nanos;
}
