using System.Text.RegularExpressions;

namespace Headroom.Kubernetes.Rules;

/// <summary>
/// Picks values from an object: <c>.spec.cpu</c>, <c>.spec.disks[*].size</c>, <c>.spec.ports[0]</c>, <c>.spec['a.b/c']</c>.
/// </summary>
internal sealed partial record FieldPath(string Text)
{
    /// <summary>Whether it ranges over a list, and so may well find nothing.</summary>
    public bool IsPlural => Text.Contains("[*]", StringComparison.Ordinal);

    public static FieldPath Parse(string? text, string field) =>
        text is { Length: > 0 } && Step().Matches(text).Sum(step => step.Length) == text.Length
            ? new(text)
            : throw Refusal.Invalid(field, $"{Names.Quote(text)} is not a path such as .spec.cpu or .spec.disks[*].size").AsException();

    public List<JsonElement> Find(JsonElement root)
    {
        List<JsonElement> found = [root];
        foreach (Match step in Step().Matches(Text))
        {
            found = [.. found.SelectMany(at => Take(step, at)).Where(Json.Exists)];
        }

        return found;
    }

    public override string ToString() => Text;

    private static IEnumerable<JsonElement> Take(Match step, JsonElement at) =>
        step.Groups["name"] is { Success: true } name ? [at.At(name.Value)]
        : int.TryParse(step.Groups["index"].ValueSpan, out var index) ? at.Items().Skip(index).Take(1)
        : at.Items();

    [GeneratedRegex(@"\G(?:\.(?<name>[A-Za-z0-9_-]+)|\['(?<name>[^']+)'\]|\[(?<index>[0-9]{1,6}|\*)\])")]
    private static partial Regex Step();
}
