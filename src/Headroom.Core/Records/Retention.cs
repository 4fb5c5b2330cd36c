namespace Headroom.Core.Records;

/// <summary>How long records are kept, where that is a setting. Null is for ever.</summary>
/// <param name="Audit">For audit entries.</param>
/// <param name="Deliveries">For the attempts of a delivery.</param>
/// <param name="Alerts">For alerts.</param>
/// <param name="ChargeDetail">For single charges, which are then summed by the hour.</param>
public sealed record Retention(Duration Audit, Duration Deliveries, Duration? Alerts, Duration? ChargeDetail)
{
    /// <summary>How long usage ids and ended holds are kept, and so how late usage may be.</summary>
    public static readonly Duration Usage = Duration.FromDays(35);

    /// <summary>How long releases are kept, and so how old the list that is reconciled may be.</summary>
    public static readonly Duration Releases = Duration.FromHours(1);

    /// <summary>
    /// One row, under the shared root. A store that version 0.1.0 began has none, and keeps all its alerts and charges until its
    /// operator sets a time for them.
    /// </summary>
    public static Table<Marker> DefaultsApply { get; } = new(6);
}
