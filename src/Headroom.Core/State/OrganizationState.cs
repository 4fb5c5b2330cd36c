using System.Text.Json.Serialization;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>
/// The row that every change of an organization rewrites, and so the place for what most decisions change. The two shared
/// roots have one too, for their versions.
/// </summary>
public sealed record OrganizationState
{
    /// <summary>One row.</summary>
    public static Table<OrganizationState> Table { get; } = new(31) { Busy = true, Cached = true, Invariant = FindFault };

    public static OrganizationState Empty { get; } = new();

    /// <summary>Counts the commits that changed the root. A replica whose copy has another count is stale.</summary>
    public long Version { get; init; }

    /// <summary>How many audit entries it has had since the last that a summary covers.</summary>
    public int RecentAudit { get; init; }

    /// <summary>The revision of the catalog that the organization has caught up with.</summary>
    public long Reviewed { get; init; }

    /// <summary>The last number that was given out for a key.</summary>
    public long Sequence { get; init; }

    /// <summary>How many scopes are below the organization.</summary>
    public int Scopes { get; init; }

    /// <summary>The <see cref="Catalog.PriceClasses"/> that its claims were last summed by.</summary>
    [JsonPropertyName("priceShape")]
    public long PriceClasses { get; init; }

    /// <summary>The <see cref="Catalog.HourlyRules"/> that its claims count by.</summary>
    public long HourlyRules { get; init; }

    [JsonPropertyName("tally")]
    public ScopeCounters? Counters { get; init; }

    /// <summary>The counters of its first few projects, by id.</summary>
    public Map<ScopeCounters>? Projects { get; init; }

    public Accrual? Accrual { get; init; }

    private static string? FindFault(OrganizationState state)
    {
        var fault = state.Scopes < 0 ? "the number of scopes is below zero" : state.Counters?.FindFault();
        foreach (var (_, counters) in state.Projects ?? Map<ScopeCounters>.Empty)
        {
            fault ??= counters.FindFault();
        }

        return fault ?? state.Accrual?.Priced.FindFault();
    }
}
