using System.Numerics;
using Headroom.Core.Values;

namespace Headroom.Core.Prices;

/// <summary>What was charged at one rate, exactly.</summary>
public sealed record CostPart(Rate Rate, Fraction Quantity, Fraction Cost)
{
    public CostPart Plus(CostPart other) => new(Rate, Quantity + other.Quantity, Cost + other.Cost);
}

/// <summary>A part of a statement's or an invoice's line. Without a rate it is what the other parts leave unexplained.</summary>
public sealed record LinePart(Rate? Rate, Money Quantity, Money Cost);

public static class CostParts
{
    /// <summary>Adds a part to the one at the same rate, or else at the end.</summary>
    public static Seq<CostPart> Plus(this Seq<CostPart> parts, CostPart more)
    {
        for (var i = 0; i < parts.Count; i++)
        {
            if (parts[i].Rate.Equals(more.Rate))
            {
                return parts.SetItem(i, parts[i].Plus(more));
            }
        }

        return parts.Add(more);
    }

    public static Seq<CostPart> Plus(this Seq<CostPart> parts, Seq<CostPart> more)
    {
        foreach (var part in more)
        {
            parts = parts.Plus(part);
        }

        return parts;
    }

    public static Fraction Total(this Seq<CostPart> parts)
    {
        Fraction total = default;
        foreach (var part in parts)
        {
            total += part.Cost;
        }

        return total;
    }

    /// <summary>The parts of a line, by tariff and tier. They add up to what the line shows, which is its exact cost rounded.</summary>
    public static Seq<LinePart> Itemize(IEnumerable<CostPart> parts, Fraction exact, Money shown)
    {
        var listed = parts.GroupBy(part => part.Rate, (_, same) => same.Aggregate((sum, part) => sum.Plus(part)))
            .Where(part => part.Quantity.Sign != 0 || part.Cost.Sign != 0)
            .OrderByDescending(part => BigInteger.Abs(part.Cost.Floor.Nanos))
            .Take(Sizes.PageItems)
            .OrderBy(part => part.Rate.Tariff, StringComparer.Ordinal)
            .ThenBy(part => (part.Rate.Above, part.Rate.Per is not null && part.Rate.Kind == RateKind.Included, part.Rate.Price))
            .ToSeq();
        if (listed.Count == 0)
        {
            return [];
        }

        List<LinePart> lines = [.. listed.Select(part => new LinePart(part.Rate, part.Quantity.Floor, part.Cost.Floor))];
        if (exact - listed.Total() is { Sign: not 0 } rest)
        {
            lines.Add(new(null, default, rest.Floor));
        }

        var last = lines.FindLastIndex(line => !line.Cost.IsZero) is var found and >= 0 ? found : lines.Count - 1;
        lines[last] = lines[last] with { Cost = lines[last].Cost + shown - Money.Sum(lines.Select(line => line.Cost)) };
        return lines.ToSeq();
    }
}
