using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Counters;

/// <summary>Usage as it is reported. The id makes a repeat count once.</summary>
public sealed record UsageEvent(string Id, Map<Amount> Resources)
{
    public Map<string> Labels { get; init; } = Map<string>.Empty;

    public string? Offering { get; init; }

    /// <summary>False records what has already happened, whatever the limits.</summary>
    public bool Enforce { get; init; } = true;

    /// <summary>When it happened, if not now.</summary>
    public Instant? Time { get; init; }

    /// <summary>A hold of the same amounts, to price them on top of the holds that there are.</summary>
    internal Claim AsHold() => new(Resources) { Labels = Labels, Phase = Phase.Held };
}

public interface IUsageListener : IListener
{
    /// <param name="scope">Where the usage arose.</param>
    /// <param name="usage">What was recorded.</param>
    /// <param name="time">The time that it counts at.</param>
    void Recorded(ScopeNode scope, UsageEvent usage, Instant time);
}
