namespace Headroom.Contracts;

/// <summary>One limit. All claims that match the selector share the value.</summary>
public sealed record LimitEntry
{
    /// <summary>The resource's name.</summary>
    public required string Resource { get; init; }

    /// <summary>An amount or <c>unlimited</c>; for a feature, true or false.</summary>
    public required Quantity Value { get; init; }

    /// <summary>Which claims it counts; all, if omitted.</summary>
    public LabelSelector? Selector { get; init; }

    /// <summary>Each value of these labels gets the limit separately. A missing label is one more value.</summary>
    public IReadOnlyList<string>? Per { get; init; }

    /// <summary>In a grant: it changes that <c>per</c> limit for these values of its labels alone.</summary>
    public IReadOnlyDictionary<string, string>? For { get; init; }
}

/// <summary>A Kubernetes label selector. All of its parts must match.</summary>
public sealed record LabelSelector
{
    /// <summary>Labels that must have exactly these values.</summary>
    public IReadOnlyDictionary<string, string>? MatchLabels { get; init; }

    /// <summary>Further conditions.</summary>
    public IReadOnlyList<LabelRequirement>? MatchExpressions { get; init; }

    /// <summary>As <c>kubectl</c> writes it: <c>region in (dfw, lhr), size=small</c>.</summary>
    public override string ToString() => string.Join(", ", [
        .. (MatchLabels?.Select(label => $"{label.Key}={label.Value}") ?? []),
        .. (MatchExpressions ?? []).Select(term => term.Operator switch
        {
            "Exists" => term.Key,
            "DoesNotExist" => "!" + term.Key,
            _ => $"{term.Key} {term.Operator.ToLowerInvariant()} ({string.Join(", ", term.Values ?? [])})",
        })]);
}

/// <summary>One condition on one label.</summary>
public sealed record LabelRequirement
{
    /// <summary>The label.</summary>
    public required string Key { get; init; }

    /// <summary><c>In</c>, <c>NotIn</c>, <c>Exists</c> or <c>DoesNotExist</c>.</summary>
    public required string Operator { get; init; }

    /// <summary>For <c>In</c> and <c>NotIn</c>.</summary>
    public IReadOnlyList<string>? Values { get; init; }
}
