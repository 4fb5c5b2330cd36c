using Headroom.Core.Values;

namespace Headroom.Core.Prices;

/// <summary>Finds the selectors that some labels match, without testing all of them.</summary>
internal sealed class SelectorIndex
{
    private readonly Seq<Selector> selectors;
    private readonly Dictionary<(string Key, string Value), List<int>> byLabel = [];

    // Those that ask for no particular value, and so have to be tested every time.
    private readonly List<int> others = [];

    public SelectorIndex(Seq<Selector> selectors)
    {
        this.selectors = selectors;

        // Each is filed under the label that tells the most of them apart, such as the model rather than the region.
        var variety = selectors.SelectMany(ValueTerms).SelectMany(term => term.Values, (term, value) => (term.Key, value))
            .Distinct().CountBy(label => label.Key).ToDictionary();
        foreach (var (place, selector) in selectors.Index())
        {
            if (ValueTerms(selector).MaxBy(term => variety[term.Key]) is not { } term)
            {
                others.Add(place);
                continue;
            }

            foreach (var value in term.Values)
            {
                byLabel.TryAdd((term.Key, value), []);
                byLabel[(term.Key, value)].Add(place);
            }
        }
    }

    /// <summary>Their places, in order.</summary>
    public Seq<int> Matching(Map<string> labels)
    {
        var found = With([], others, labels);
        foreach (var (key, value) in labels)
        {
            found = byLabel.TryGetValue((key, value), out var places) ? With(found, places, labels) : found;
        }

        return found.Count > 1 ? found.Order().ToSeq() : found;
    }

    private static IEnumerable<SelectorTerm> ValueTerms(Selector selector) =>
        selector.Terms.Where(term => term.Operator == SelectorOperator.In);

    private Seq<int> With(Seq<int> found, List<int> candidates, Map<string> labels)
    {
        foreach (var place in candidates)
        {
            found = selectors[place].Matches(labels) ? found.Add(place) : found;
        }

        return found;
    }
}
