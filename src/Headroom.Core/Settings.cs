namespace Headroom.Core;

/// <summary>The installation's choices that the rules depend on.</summary>
public sealed record Settings
{
    /// <summary>Applies where neither the organization nor the resource says.</summary>
    public OnExceed OnExceed { get; init; } = OnExceed.Deny;

    /// <summary>How long a hold may live, renewals included.</summary>
    public Duration MaxHold { get; init; } = Duration.FromHours(24);

    public Duration AuditRetention { get; init; } = Duration.FromDays(90);

    /// <summary>How long the record of a delivery's attempts is kept.</summary>
    public Duration DeliveryRetention { get; init; } = Duration.FromDays(30);

    /// <summary>How long a subscription is suspended before it is canceled.</summary>
    public Duration SuspensionGrace { get; init; } = Duration.FromDays(7);

    /// <summary>The percentage of a limit at which <c>quota.threshold</c> is raised.</summary>
    public int AlertPercent { get; init; } = 80;

    /// <summary>The parts of the product that act on what was decided, inside the deciding transaction.</summary>
    public IReadOnlyList<IListener> Listeners { get; init; } = [];
}
