using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>
/// A price. With a scope it is that organization's own. Its own tariffs replace those of its plan, which replace the list's. Within
/// one of these levels, tariffs that match add up. Changing one never reprices the past.
/// </summary>
public sealed record TariffDefinition : ScopedDefinition
{
    /// <summary>The resource's name.</summary>
    public required string Resource { get; init; }

    /// <summary>It applies only to organizations on one of these plans.</summary>
    public IReadOnlyList<string>? Plans { get; init; }

    /// <summary>How much is free: of usage in each billing period, and of an allocation at each instant.</summary>
    public Quantity? Included { get; init; }

    /// <summary>For each unit. A negative price is a discount. With tiers it is left out, and a reply has 0.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Quantity Price { get; init; }

    /// <summary>For a metered resource: each unit costs the price of the tier that it falls in.</summary>
    public IReadOnlyList<TariffTier>? Tiers { get; init; }

    /// <summary>The amount that a price is for; 1 by default.</summary>
    public Quantity? Unit { get; init; }

    /// <summary>Usage beyond the included amount is charged by whole units, each when it is begun.</summary>
    public bool? Package { get; init; }

    /// <summary>For an allocation: <c>hour</c> or <c>month</c>.</summary>
    public string? Per { get; init; }

    /// <summary>Which claims and usage it prices; all, if omitted.</summary>
    public LabelSelector? Selector { get; init; }

    /// <summary>Now, if omitted or earlier. Until then the tariff's earlier version holds.</summary>
    public DateTimeOffset? ValidFrom { get; init; }

    /// <summary>When it ends.</summary>
    public DateTimeOffset? ValidTo { get; init; }
}

/// <summary>A range of an organization's use in one billing period, and its price.</summary>
/// <param name="UpTo">Where it ends, inclusive. The last tier has no end.</param>
/// <param name="Price">For each unit; 0 if omitted.</param>
/// <param name="Flat">Due once, when use enters the tier.</param>
public sealed record TariffTier(Quantity? UpTo = null, Quantity? Price = null, Quantity? Flat = null);
