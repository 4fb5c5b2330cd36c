using System.Text.Json.Serialization;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>One entry of a definition's <c>limits</c>.</summary>
public sealed record LimitRule([property: JsonPropertyName("slice")] LimitKey Key, Limit Value)
{
    /// <summary>In a grant, the values of a <c>per</c> limit that it alone is for.</summary>
    public Map<string> For { get; init; } = Map<string>.Empty;

    public bool AppliesTo(Map<string> values) => For.Count == 0 || For.All(label => values[label.Key] == label.Value);

    /// <summary>For a definition that mentions a resource without limiting it, which still keeps that from being deleted.</summary>
    internal static LimitRule StandIn(string resource, Selector? selector = null) => new(new LimitKey(resource, selector), Limit.Unlimited);
}
