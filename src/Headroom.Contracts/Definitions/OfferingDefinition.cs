namespace Headroom.Contracts;

/// <summary>A pool of capacity that many organizations draw on.</summary>
public sealed record OfferingDefinition : Definition
{
    /// <summary>Across all organizations. Not shown to a scoped token.</summary>
    public IReadOnlyList<LimitEntry>? Limits { get; init; }

    /// <summary>For each organization's claims on it.</summary>
    public IReadOnlyList<LimitEntry>? PerOrganization { get; init; }

    /// <summary>For one claim.</summary>
    public IReadOnlyList<OrderLimitEntry>? OrderLimits { get; init; }
}

/// <summary>The least and the most of a resource that one claim may name.</summary>
public sealed record OrderLimitEntry(string Resource, Quantity? Min = null, Quantity? Max = null);
