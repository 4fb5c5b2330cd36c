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

    /// <summary>The same, with more tariffs, usage and changes of plan, and with limits that seldom refuse.</summary>
    PriceLists,

    /// <summary>Also plan credit. Every billing period is a calendar month in UTC.</summary>
    PlanCredit,
}
