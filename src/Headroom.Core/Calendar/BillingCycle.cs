namespace Headroom.Core.Calendar;

/// <summary>How billing periods are drawn: in intervals from an anchor, or without one in calendar months.</summary>
/// <param name="Interval">The length of a period.</param>
/// <param name="Anchor">The start of one period.</param>
/// <param name="Zone">The time zone whose clock they follow. Null is UTC.</param>
public sealed record BillingCycle(BillingInterval Interval, Instant? Anchor, string? Zone)
{
    /// <summary>The period that holds this time.</summary>
    public Window Around(Instant time) => Anchor is { } anchor
        ? Interval.Around(time, anchor, Times.Zone(Zone))
        : Periods.Around(time, PeriodKind.Month, Times.Zone(Zone));
}
