using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>
/// Something that was priced: usage at <paramref name="From"/>, or an allocation from then until <paramref name="To"/>.
/// Statements are worked out from these and from the claims that still run.
/// </summary>
public sealed record Charge(
    ScopePath Scope,
    string Lineage,
    string? Claim,
    string? Offering,
    string Resource,
    PriceClass Class,
    Amount Amount,
    Instant From,
    Instant? To)
{
    public static Log<Charge> Log { get; } = new(22) { Busy = true, Fold = Charge.Fold };

    /// <summary>Old charges, summed. By organization id, end and what they have in common.</summary>
    public static Table<Charge> Hourly { get; } = new(26);

    /// <summary>What it cost. For usage this is what counts, since a tariff may yet change at or before the usage's time.</summary>
    public Fraction Paid { get; init; }

    /// <summary>The amount times the hours, for an allocation that has ended. Version 0.1.0 kept neither this nor its cost.</summary>
    public Fraction? Quantity { get; init; }

    /// <summary>It sums all that fell between its two times, which are at most an hour apart. It counts at the first.</summary>
    public bool IsSum { get; init; }

    /// <summary>For usage and for sums, what each rate added. Version 0.1.0 did not keep this.</summary>
    public Seq<CostPart> Parts { get; init; }

    /// <summary>Set if it takes off the part of an allocation that is free: all that the organization held of that meanwhile.</summary>
    public Seq<PricedAmount>? Included { get; init; }

    /// <summary>The part of its cost that falls in a window. It is also added by rate to any parts given.</summary>
    public Cost Within(Window window, Pricing pricing, List<CostPart>? parts = null)
    {
        if (To is not { } end || IsSum)
        {
            parts?.AddRange(window.Contains(From) ? Parts : []);
            return window.Contains(From) ? new(Paid, Quantity ?? Fraction.Of(Amount)) : default;
        }

        window = new(Instant.Max(From, window.Start), Instant.Min(end, window.End));
        return Included is { } held
            ? new(pricing.OfIncluded(Resource, held, window, parts), default)
            : pricing.OfAllocation(Resource, Class, Amount, window, pricing.IncludesSince(Resource) is null ? null : parts);
    }

    /// <summary>The same with its cost and quantity written down, so that a report can show them without the tariffs.</summary>
    internal Charge WithCost(Pricing pricing) => To is null ? this : Costing(Within(Window.Always, pricing));

    internal Charge Costing(Cost cost) => this with { Paid = cost.Money, Quantity = cost.Quantity };

    internal static Charge? Fold(Charge last, Charge next) =>
        next.To is null && next.From == last.From && next == last with { Amount = next.Amount, Paid = next.Paid, Parts = next.Parts }
            ? last with { Amount = last.Amount + next.Amount, Paid = last.Paid + next.Paid, Parts = last.Parts.Plus(next.Parts) }
            : null;
}
