namespace Headroom.Core.Policies;

/// <summary>Usage that was dated ahead, or its cost, summed for the later period that begins at <paramref name="Start"/>.</summary>
public sealed record EarlyCount(Instant Start, Fraction Counted);

/// <summary>What a policy has counted in its period. It is kept in its node's tally.</summary>
/// <param name="Window">The period.</param>
/// <param name="Counted">The cost or usage until <paramref name="AccruedTo"/>.</param>
/// <param name="AccruedTo">The second up to which allocations are counted.</param>
/// <param name="Pools">The node's priced claims, if it watches cost.</param>
public sealed record Watch(Window Window, Fraction Counted, Instant AccruedTo, Seq<Pool> Pools)
{
    /// <summary>Whether its firing has been announced.</summary>
    public bool Fired { get; init; }

    /// <summary>When it is next looked at.</summary>
    public Instant? WakeAt { get; init; }

    /// <summary>What later periods will begin with.</summary>
    public Seq<EarlyCount> Ahead { get; init; }

    public bool IsAbove(Policy policy) => Counted.Floor > policy.Threshold;

    /// <summary>As it will be at a later time, if no claim changes and nothing is used.</summary>
    internal Watch At(Node node, Policy policy, Instant time)
    {
        var watch = time < Window.End ? this : TurnTo(node.PeriodAt(policy.Period, time));
        var months = node is ScopeNode scope ? scope.Organization.Account.Months : new Months(node.Zone);
        var counted = watch.Counted;
        foreach (var (_, cost) in Pools.Accrue(Map<Cost>.Empty, node.Catalog, watch.AccruedTo, time, months))
        {
            counted += cost.Money;
        }

        return watch with { Counted = counted, AccruedTo = time.WholeSecond() };
    }

    /// <summary>Counts something in the period of its time, which is this one or a later one.</summary>
    internal Watch Plus(Node node, Policy policy, Instant time, Fraction more) =>
        time < Window.End ? this with { Counted = Counted + more } : PlusAhead(node.PeriodAt(policy.Period, time), more);

    private Watch PlusAhead(Window period, Fraction more) => this with
    {
        Ahead = [.. Ahead.Where(early => !period.Contains(early.Start)), new(period.Start, AheadIn(period) + more)],
    };

    private Watch TurnTo(Window period) => this with
    {
        Window = period,
        Counted = AheadIn(period),
        Ahead = Ahead.Where(early => early.Start >= period.End).ToSeq(),
        AccruedTo = Instant.Max(AccruedTo, period.Start),
    };

    private Fraction AheadIn(Window period) =>
        Fraction.Sum(Ahead.Where(early => period.Contains(early.Start)).Select(early => early.Counted));
}
