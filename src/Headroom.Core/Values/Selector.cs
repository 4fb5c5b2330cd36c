namespace Headroom.Core.Values;

public enum SelectorOperator
{
    In,
    NotIn,
    Exists,
    DoesNotExist,
}

/// <summary>One condition on one label.</summary>
public sealed record SelectorTerm(string Key, SelectorOperator Operator, Seq<string> Values)
{
    public bool Matches(Map<string> labels) => Operator switch
    {
        SelectorOperator.In => labels[Key] is { } value && Values.Span.Contains(value),
        SelectorOperator.NotIn => labels[Key] is not { } value || !Values.Span.Contains(value),
        SelectorOperator.Exists => labels.Has(Key),
        _ => !labels.Has(Key),
    };

    public override string ToString() => Operator switch
    {
        SelectorOperator.In when Values.Count == 1 => $"{Key}={Values[0]}",
        SelectorOperator.In => $"{Key} in ({string.Join(", ", Values)})",
        SelectorOperator.NotIn => $"{Key} notin ({string.Join(", ", Values)})",
        SelectorOperator.Exists => Key,
        _ => "!" + Key,
    };
}

/// <summary>
/// A Kubernetes label selector in one canonical form, so that two spellings of it name the same limit.
/// "No selector" is null, never an empty one.
/// </summary>
public sealed record Selector(Seq<SelectorTerm> Terms)
{
    public IEnumerable<string> Keys => Terms.Select(term => term.Key);

    public static Selector? Of(IEnumerable<SelectorTerm> terms)
    {
        var canonical = terms
            .Select(term => term with { Values = term.Values.Distinct().Order(StringComparer.Ordinal).ToSeq() })
            .Distinct()
            .OrderBy(term => term.ToString(), StringComparer.Ordinal)
            .ToSeq();
        return canonical.Count == 0 ? null : new(canonical);
    }

    public bool Matches(Map<string> labels)
    {
        foreach (var term in Terms)
        {
            if (!term.Matches(labels))
            {
                return false;
            }
        }

        return true;
    }

    public override string ToString() => string.Join(", ", Terms);
}
