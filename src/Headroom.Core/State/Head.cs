namespace Headroom.Core.State;

/// <summary>The row that every change of a root rewrites, and so the home of what changes with most decisions.</summary>
public sealed record Head
{
    public static Head Empty { get; } = new();

    /// <summary>Counts the commits that changed the root. A replica whose copy has another count is stale.</summary>
    public long Version { get; init; }

    /// <summary>The catalog revision that the organization's waiting claims and alerts were last checked against.</summary>
    public long Reviewed { get; init; }

    /// <summary>The last number given out by <see cref="Organization.NextKey"/>.</summary>
    public long Sequence { get; init; }

    /// <summary>How many scopes are below the organization.</summary>
    public int Scopes { get; init; }

    /// <summary>The <see cref="Catalog.PriceShape"/> that its claims were last pooled by.</summary>
    public long PriceShape { get; init; }

    public Tally? Tally { get; init; }

    /// <summary>The tallies of its first few projects, by id.</summary>
    public Map<Tally>? Projects { get; init; }

    public Accrual? Accrual { get; init; }
}
