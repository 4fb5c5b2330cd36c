using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>
/// What granted allocations add to a counted resource. By any second of a period they have added the present rate for all of its
/// seconds, less the lag. So counting by the second needs no timer, and no row for each claim.
/// </summary>
/// <param name="Rate">What an hour adds.</param>
/// <param name="Lag">Each change of the rate in this period, times the seconds from the period's start to that change.</param>
public sealed record HourlyUse(Amount Rate, Amount Lag)
{
    public const int Hour = 3600;

    /// <summary>A change of the rate at a time in a period.</summary>
    public static HourlyUse Change(Amount rate, Window period, Instant time) => new(rate, rate * SecondsInto(period, time));

    /// <summary>Null if nothing is left.</summary>
    public static HourlyUse? Sum(HourlyUse? left, HourlyUse? right) =>
        (left is null || right is null ? left ?? right : new(left.Rate + right.Rate, left.Lag + right.Lag)) is { } sum
        && !(sum.Rate.IsZero && sum.Lag.IsZero) ? sum : null;

    public static long SecondsInto(Window period, Instant time) => time.ToUnixTimeSeconds() - period.Start.ToUnixTimeSeconds();

    /// <summary>Rounded down to nine places.</summary>
    public Amount AddedBy(long seconds)
    {
        var (whole, rest) = Int128.DivRem(((Rate * seconds) - Lag).Nanos, Hour);
        return new(rest < 0 ? whole - 1 : whole);
    }

    /// <summary>The first second of the period by which it has added an amount. The rate must be above zero.</summary>
    public Int128 SecondThatAdds(Amount amount) => (((amount * Hour) + Lag).Nanos + Rate.Nanos - 1) / Rate.Nanos;
}
