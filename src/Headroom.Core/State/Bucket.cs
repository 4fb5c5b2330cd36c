using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>
/// Up to an hour of one resource with one set of labels. For usage, <paramref name="Sum"/> is what was used. For an
/// allocation it is the net change, and <paramref name="Lag"/> sums each change times its seconds after the start.
/// </summary>
public sealed record Bucket(string Series, Instant Start, Map<string> Labels, Amount Sum, Amount Lag)
{
    /// <summary>By node id, resource, start and labels.</summary>
    public static Table<Bucket> Table { get; } = new(51) { Busy = true };

    /// <summary>For usage, the latest time that it holds. Version 0.1.0 did not keep it.</summary>
    public Instant? Last { get; init; }

    /// <summary>It is open, and its hour has too many labels to keep others of its series open beside it.</summary>
    public bool IsCrowded { get; init; }

    public bool IsUsage => Series[0] == '+';

    /// <summary>Each of an allocation's changes, times its seconds after the start of a period.</summary>
    public Amount LagIn(Window period) => (Sum * HourlyUse.SecondsInto(period, Start)) + Lag;

    public Bucket Plus(Bucket other) => Plus(other.Sum, other.Lag, other.Last);

    public Bucket Plus(Amount sum, Amount lag, Instant? last) =>
        this with { Sum = Sum + sum, Lag = Lag + lag, Last = Last > last ? Last : last ?? Last };
}
