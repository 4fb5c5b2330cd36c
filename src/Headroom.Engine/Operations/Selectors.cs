using Headroom.Core.Definitions;
using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>Label selectors, between the API's form and Core's.</summary>
public static class Selectors
{
    public static Selector? Read(LabelSelector? selector, Resource resource, string field)
    {
        var read = Read(selector, field);
        resource.CheckDimensions(read?.Keys ?? [], field);
        return read;
    }

    public static Selector? Read(LabelSelector? selector, string field)
    {
        var exact = Labels.Parse(selector?.MatchLabels, $"{field}.matchLabels")
            .Select(label => new SelectorTerm(label.Key, SelectorOperator.In, [label.Value]));
        var expressions = Fields.Each(selector?.MatchExpressions, $"{field}.matchExpressions", Term, Sizes.SelectorTerms);
        return Selector.Of([.. exact, .. expressions]);
    }

    public static LabelSelector? Show(Selector? selector)
    {
        if (selector is null)
        {
            return null;
        }

        var exact = selector.Terms.Where(term => term is { Operator: SelectorOperator.In, Values.Count: 1 })
            .DistinctBy(term => term.Key)
            .ToSeq();
        return new()
        {
            MatchLabels = exact.Count == 0 ? null : exact.ToDictionary(term => term.Key, term => term.Values[0]),
            MatchExpressions = selector.Terms.Except(exact).ToSeq().ShowAll(term =>
                new LabelRequirement { Key = term.Key, Operator = term.Operator.ToString(), Values = term.Values.ShowAll(value => value) }),
        };
    }

    private static SelectorTerm Term(LabelRequirement requirement, string field)
    {
        if (!Enum.GetNames<SelectorOperator>().Contains(requirement.Operator))
        {
            var fault = $"must be In, NotIn, Exists or DoesNotExist, not {Names.Quote(requirement.Operator)}";
            throw Refusal.Invalid($"{field}.operator", fault).AsException();
        }

        var kind = Enum.Parse<SelectorOperator>(requirement.Operator);
        var values = Fields.Each(requirement.Values, $"{field}.values", Labels.Value, Sizes.SelectorValues);
        var needsValues = kind is SelectorOperator.In or SelectorOperator.NotIn;
        if (needsValues != (values.Count > 0))
        {
            throw Refusal.Invalid($"{field}.values", needsValues ? $"are needed for {kind}" : $"have no meaning for {kind}").AsException();
        }

        return new(Names.Qualified(requirement.Key, $"{field}.key"), kind, values);
    }
}
