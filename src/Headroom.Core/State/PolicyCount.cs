using System.Text.Json.Serialization;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>Usage that was dated ahead, or its cost, summed for the later period that begins at <paramref name="Start"/>.</summary>
public sealed record EarlyCount(Instant Start, Fraction Counted);

/// <summary>What a policy has counted in its period. It is kept in its node's counters.</summary>
/// <param name="Window">The period.</param>
/// <param name="Counted">The cost or usage until <paramref name="AccruedTo"/>.</param>
/// <param name="AccruedTo">The second up to which allocations are counted.</param>
/// <param name="Priced">The node's priced claims, if it watches cost.</param>
public sealed record PolicyCount(
    Window Window, Fraction Counted, Instant AccruedTo, [property: JsonPropertyName("pools")] Seq<PricedAmount> Priced)
{
    /// <summary>Whether its firing has been announced.</summary>
    public bool Fired { get; init; }

    /// <summary>When it is next looked at.</summary>
    public Instant? WakeAt { get; init; }

    /// <summary>What later periods will begin with.</summary>
    public Seq<EarlyCount> Ahead { get; init; }

    /// <summary>What an hour of the node's allocations adds, if it watches a resource that is counted from them.</summary>
    public Amount Hourly { get; init; }

    /// <summary>Time alone adds to it.</summary>
    public bool IsRunning => Hourly.IsPositive || Priced.IsRunning();

    public bool IsAbove(Policy policy) => Counted.Floor > policy.Threshold;

    /// <summary>As it will be at a later time in its period, if no claim changes and nothing is used.</summary>
    internal PolicyCount Until(Instant time, Pricing pricing, bool isOrganization) => this with
    {
        Counted = Counted + Priced.CostOf(pricing, new(AccruedTo, time), lessIncluded: isOrganization)
            + Fraction.Of((Hourly * Math.Max(0, time.ToUnixTimeSeconds() - AccruedTo.ToUnixTimeSeconds())).Nanos, HourlyUse.Hour),
        AccruedTo = time.WholeSecond(),
    };

    /// <summary>Changes what an hour adds from a time on, which may lie before <see cref="AccruedTo"/>.</summary>
    internal PolicyCount PlusHourly(Amount rate, Instant since)
    {
        var seconds = Math.Max(0, AccruedTo.ToUnixTimeSeconds() - Instant.Max(since, Window.Start).ToUnixTimeSeconds());
        return this with { Hourly = Hourly + rate, Counted = Counted + Fraction.Of((rate * seconds).Nanos, HourlyUse.Hour) };
    }

    /// <summary>Counts something in a later period than its own.</summary>
    internal PolicyCount PlusAhead(Window period, Fraction more) => this with
    {
        Ahead = [.. Ahead.Where(early => !period.Contains(early.Start)), new(period.Start, AheadIn(period) + more)],
    };

    /// <summary>As it is at the start of a later period.</summary>
    internal PolicyCount TurnTo(Window period) => this with
    {
        Window = period,
        Counted = AheadIn(period),
        Ahead = Ahead.Where(early => early.Start >= period.End).ToSeq(),
        AccruedTo = Instant.Max(AccruedTo, period.Start),
    };

    private Fraction AheadIn(Window period) =>
        Fraction.Sum(Ahead.Where(early => period.Contains(early.Start)).Select(early => early.Counted));
}
