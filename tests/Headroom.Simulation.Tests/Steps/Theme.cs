namespace Headroom.Simulation.Tests.Steps;

/// <summary>What a run is about. Each seed has one.</summary>
internal enum Theme
{
    /// <summary>Limits, with no money.</summary>
    Quotas,

    /// <summary>Also tariffs, credits and policies.</summary>
    Prices,

    /// <summary>Also accounts that are enforced.</summary>
    Prepaid,
}
