using Headroom.Core.Counters;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Usage;

/// <summary>What is kept of recorded usage, to know a repeat from an id reused for something else.</summary>
public sealed record Receipt(Instant Time, Map<Amount> Resources, Map<string> Labels, string? Offering, Instant? StatedTime)
{
    /// <summary>By scope id and usage id.</summary>
    public static Table<Receipt> Table { get; } =
        new(50) { Busy = true, Time = receipt => receipt.Time, KeptFor = _ => Retention.Usage };

    /// <summary>What it cost. Version 0.1.0 did not keep this.</summary>
    public Money Cost { get; init; }

    internal bool IsOf(UsageEvent usage) =>
        Resources.Equals(usage.Resources) && Labels.Equals(usage.Labels) && Offering == usage.Offering && StatedTime == usage.Time;
}
