using Headroom.Core.Values;

namespace Headroom.Core.Prices;

public enum TariffPer
{
    Hour,
    Month,
}

/// <summary>The price of each unit up to an amount, and a fee for entering the tier. The last tier has no bound.</summary>
public sealed record Tier(Amount? UpTo, Money Price, Money Flat);

/// <summary>
/// A price for each <paramref name="Unit"/> of a resource;
/// for an allocation also <paramref name="Per"/> hour or month. A negative one is a discount.
/// </summary>
public sealed record Tariff(string Name, string Resource, Money Price, Amount Unit, TariffPer? Per, Selector? Selector)
{
    public Instant ValidFrom { get; init; }

    public Instant? ValidTo { get; init; }

    /// <summary>It applies only to organizations on one of these plans. Without any it is a list price.</summary>
    public Seq<string> Plans { get; init; }

    /// <summary>In place of <see cref="Price"/>.</summary>
    public Seq<Tier> Tiers { get; init; }

    /// <summary>How much is free: of usage in each billing period, and of an allocation at each instant.</summary>
    public Amount Included { get; init; }

    /// <summary>What is beyond the included amount is charged by whole units, each when it is begun.</summary>
    public bool IsPackage { get; init; }

    /// <summary>What usage costs depends on how much has been used before.</summary>
    public bool IsTiered => Per is null && (Tiers.Count > 0 || Included.IsPositive || IsPackage);

    /// <summary>How much can be had before anything is due.</summary>
    public Amount Free => Tiers.TakeWhile(tier => tier.Price.IsZero && tier.Flat.IsZero).Max(tier => tier.UpTo) ?? Included;

    /// <summary>The index of the tier that the next unit falls in, once so much is used. Null without tiers.</summary>
    public int? TierAfter(Amount used) => Tiers.Count == 0 ? null : Tiers.Count(tier => tier.UpTo <= used);

    public bool IsValidAt(Instant time) => ValidFrom <= time && !(time >= ValidTo);

    /// <summary>Refuses fields that contradict each other, or that would have no effect.</summary>
    internal void Check(bool isAllocation)
    {
        const string OnlyMetered = "are for metered resources; an allocation takes a price and an included amount";
        Invalid.ThrowIf(Unit.IsZero, "unit", "must be above zero");
        Invalid.ThrowIf(isAllocation && Tiers.Count > 0, "tiers", OnlyMetered);
        Invalid.ThrowIf(isAllocation && IsPackage, "package", "packages " + OnlyMetered);
        Invalid.ThrowIf(Tiers.Count > 0 && !Price.IsZero, "tiers", "can't be given with price; each tier has its own");
        Invalid.ThrowIf(Tiers.Count > 0 && IsPackage, "package", "can't be given with tiers");
        Invalid.ThrowIf(Tiers.Count > 0 && Included.IsPositive, "included", "can't be given with tiers; make the first tier free");
        Invalid.ThrowIf(Price.IsNegative && (Included.IsPositive || IsPackage), "price", "a discount has no included amount or packages");
        for (var i = 0; i < Tiers.Count; i++)
        {
            var (field, upTo, above) = ($"tiers[{i}].upTo", Tiers[i].UpTo, i == 0 ? Amount.Zero : Tiers[i - 1].UpTo);
            Invalid.ThrowIf(upTo is null && i < Tiers.Count - 1, field, "is required in all tiers but the last");
            Invalid.ThrowIf(upTo <= above, field, $"must be above {above}, since tiers rise");
            Invalid.ThrowIf(upTo is not null && i == Tiers.Count - 1, field, "must be left out of the last tier, which has no end");
        }
    }
}
