namespace Headroom.Contracts;

/// <summary>A price. Tariffs that match add up, and changing one never reprices the past.</summary>
public sealed record TariffDefinition : Definition
{
    /// <summary>The resource's name.</summary>
    public required string Resource { get; init; }

    /// <summary>For each unit. A negative price is a discount.</summary>
    public required Quantity Price { get; init; }

    /// <summary>The amount that the price is for; 1 by default.</summary>
    public Quantity? Unit { get; init; }

    /// <summary>For an allocation: <c>hour</c> or <c>month</c>.</summary>
    public string? Per { get; init; }

    /// <summary>Which claims and usage it prices; all, if omitted.</summary>
    public LabelSelector? Selector { get; init; }

    /// <summary>Now, if omitted or earlier. Until then the tariff's earlier version holds.</summary>
    public DateTimeOffset? ValidFrom { get; init; }

    /// <summary>When it ends.</summary>
    public DateTimeOffset? ValidTo { get; init; }
}
