namespace Headroom.Simulation.Tests.Model;

/// <summary>One condition of a selector. Its values are sorted and joined by commas.</summary>
internal sealed record Term(string Key, string Operator, string Values = "")
{
    public static Term[] Of(LabelSelector? selector) => Sorted(
    [
        .. selector?.MatchLabels?.Select(label => new Term(label.Key, "In", label.Value)) ?? [],
        .. selector?.MatchExpressions?.Select(each => new Term(each.Key, each.Operator, string.Join(',', (each.Values ?? []).Order()))) ?? [],
    ]);

    public static Term[] Sorted(IEnumerable<Term> terms) => [.. terms.Distinct().OrderBy(term => term.ToString())];

    public static string Show(IEnumerable<Term> terms) => string.Join(" & ", terms);

    public static LabelSelector? ToSelector(Term[] terms) => terms.Length == 0 ? null : new()
    {
        MatchExpressions = [.. terms.Select(term => new LabelRequirement { Key = term.Key, Operator = term.Operator, Values = term.Values.Split(',') })],
    };

    public bool Matches(LabelSet labels) => Operator switch
    {
        "Exists" => labels.ContainsKey(Key),
        "DoesNotExist" => !labels.ContainsKey(Key),
        _ => (labels.TryGetValue(Key, out var value) && Values.Split(',').Contains(value)) == (Operator == "In"),
    };

    public override string ToString() => $"{Key} {Operator} {Values}".TrimEnd();
}
