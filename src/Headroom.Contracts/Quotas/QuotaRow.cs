using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>One limit with its use.</summary>
/// <param name="Resource">The resource's name.</param>
/// <param name="Selector">Null for the overall limit.</param>
/// <param name="Limit">This scope's own limit.</param>
/// <param name="Used">Covers the subtree, and includes <paramref name="Held"/>.</param>
/// <param name="Held">What holds have reserved.</param>
/// <param name="Available">The least room at this scope and its ancestors; never negative.</param>
/// <param name="ResetsAt">When a metered resource's period ends.</param>
/// <param name="Sources">What the limit is made of.</param>
public sealed record QuotaRow(
    string Resource,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] LabelSelector? Selector,
    Quantity Limit,
    Quantity Used,
    Quantity Held,
    Quantity Available,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] DateTimeOffset? ResetsAt,
    IReadOnlyList<QuotaSource> Sources)
{
    /// <summary>The resource's unit, for display.</summary>
    public string? Unit { get; init; }

    /// <summary>On an organization's overall row, how much is free by a tariff without a selector.</summary>
    public Quantity? Included { get; init; }

    /// <summary>The unused reserves of the projects below. They are not part of what is used, and are not available.</summary>
    public Quantity? Reserved { get; init; }

    /// <summary>On the overall row, the limits that each value of some labels has, whether or not any is in use.</summary>
    public IReadOnlyList<PerLimit>? PerLimits { get; init; }

    /// <summary>Set if the row is one value of a <c>per</c> limit.</summary>
    public IReadOnlyList<string>? Per { get; init; }
}

/// <summary>The limit that each value of the labels in <paramref name="Per"/> has, unless a grant is for that value.</summary>
public sealed record PerLimit(
    IReadOnlyList<string> Per, [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] LabelSelector? Selector, Quantity Limit);

/// <summary>One term of a limit.</summary>
/// <param name="Kind"><c>default</c>, <c>plan</c>, <c>overhead</c>, <c>addon</c>, <c>grant</c>, <c>floor</c> or <c>offering</c>.</param>
/// <param name="Name">Which one.</param>
/// <param name="Mode"><c>base</c>, <c>add</c> or <c>cap</c>.</param>
/// <param name="Value">What it contributes.</param>
public sealed record QuotaSource(string Kind, string Name, string Mode, Quantity Value);

/// <summary>Whether a feature is on for a scope.</summary>
public sealed record FeatureReply(string Name, bool Enabled)
{
    /// <summary>The feature's description, if it has one.</summary>
    public string? Description { get; init; }
}
