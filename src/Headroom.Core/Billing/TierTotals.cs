using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>An organization's use of one resource in one billing period, for each selector that a tiered tariff has had.</summary>
/// <param name="Period">The billing period.</param>
/// <param name="Basis">What it was counted for. Once that is out of date it is counted again.</param>
/// <param name="Totals">The first few totals, by selector. The others have <see cref="TierTotal">rows of their own</see>.</param>
public sealed record TierTotals(Window Period, TierBasis Basis, Map<Amount> Totals)
{
    /// <summary>By organization id, resource and the period's start.</summary>
    public static Table<TierTotals> Table { get; } =
        new(28) { Busy = true, Cached = true, Time = totals => totals.Period.End, KeptFor = _ => KeptFor };

    /// <summary>For as long as usage may come late.</summary>
    internal static Duration KeptFor => Retention.Usage + Duration.FromDays(1);

    /// <summary>How often it has been counted again. Rows of an earlier generation no longer count.</summary>
    public long Generation { get; init; }

    /// <summary>Set while it is being counted.</summary>
    public RecountProgress? Recount { get; init; }

    /// <summary>What tiered usage has been charged in the period.</summary>
    public Fraction Charged { get; init; }

    /// <summary>Discounts on usage that was free anyway. They are taken off the period's next charges.</summary>
    public Fraction UnusedDiscount { get; init; }
}

/// <summary>The number of the cycle that drew a period, and how many shared and own selectors had tiers.</summary>
public readonly record struct TierBasis(long Cycle, int Shared, int Own);

/// <summary>One total beyond those that <see cref="TierTotals"/> has room for.</summary>
public sealed record TierTotal(Amount Used, long Generation, Instant PeriodEnd)
{
    /// <summary>By organization id, resource, the period's start and selector.</summary>
    public static Table<TierTotal> Table { get; } =
        new(36) { Busy = true, Cached = true, Time = total => total.PeriodEnd, KeptFor = _ => TierTotals.KeptFor };
}
