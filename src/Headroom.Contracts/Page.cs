using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>Part of a list. Pass <paramref name="Next"/> as <c>after</c> to read on; it is null at the end.</summary>
public sealed record Page<T>(IReadOnlyList<T> Items, [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next = null);
