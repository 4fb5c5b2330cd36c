using System.Text.Json.Nodes;
using Headroom.Core.Values;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Headroom.Engine.Files;

/// <summary>The one reader of YAML. It bounds values, nesting and what aliases expand to, and refuses a repeated key.</summary>
public sealed class YamlReader
{
    private const int MaxDepth = 24;
    private const int MaxKey = 1024;
    private const int MaxExpansion = 4_000_000;
    private const int MaxValues = 1_000_000;

    // Each value's path is stored with its line, so a value with a long path counts as several.
    private const int PathPerValue = 64;

    private readonly Parser parser;
    private readonly Dictionary<AnchorName, (JsonNode? Node, long Size, int Height)> anchors = [];
    private Dictionary<string, int> lines = [];
    private long size;
    private long expansion;
    private int deepest;
    private int values;

    private YamlReader(string text) => parser = new Parser(new StringReader(text));

    public static List<YamlDocument> Read(string text)
    {
        try
        {
            return new YamlReader(text).Documents();
        }
        catch (YamlException fault)
        {
            var cause = fault.Message.TrimEnd('.') + PastingHint(text, (int)fault.Start.Line);
            throw Refusal.Invalid($"line {fault.Start.Line}", $"is not valid YAML: {cause}").AsException();
        }
        catch (Exception fault) when (fault is InvalidOperationException or ArgumentException)
        {
            throw Refusal.Invalid("body", "is not valid YAML").AsException();
        }
    }

    internal static string Join(string path, string field) =>
        path.Length == 0 || field.Length == 0 || field[0] == '[' ? path + field : $"{path}.{field}";

    // Looks for characters that get in when text is copied from a web page. The parser notices them late, and can't name them.
    private static string PastingHint(string text, int faultyLine)
    {
        var (hint, number) = ("", 0);
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            if (++number > faultyLine)
            {
                break;
            }

            if (line.StartsWith("```", StringComparison.Ordinal))
            {
                hint = $". Line {number} is a Markdown fence, which is no part of the file";
            }
            else if (line.Contains('\u00a0'))
            {
                hint = $". Line {number} has a no-break space, which YAML does not take for a space";
            }
        }

        return hint;
    }

    private static bool IsNumber(Scalar scalar) =>
        scalar is { Style: ScalarStyle.Plain, Value: [>= '0' and <= '9', ..] or ['-' or '+', >= '0' and <= '9', ..] };

    private List<YamlDocument> Documents()
    {
        List<YamlDocument> documents = [];
        parser.Consume<StreamStart>();
        while (parser.TryConsume<DocumentStart>(out _))
        {
            lines = [];
            anchors.Clear();
            documents.Add(new(Node("", 0), lines));
            parser.Consume<DocumentEnd>();
        }

        return documents;
    }

    private JsonNode? Node(string path, int depth)
    {
        var start = parser.Consume<ParsingEvent>();
        var line = (int)start.Start.Line;
        values += 1 + (path.Length / PathPerValue);
        Sizes.Check(values, MaxValues, $"line {line}", "values in one file");
        lines.TryAdd(path, line);
        if (start is AnchorAlias alias)
        {
            var (target, weight, height) = anchors.TryGetValue(alias.Value, out var anchor)
                ? anchor
                : throw Refusal.Invalid($"line {line}", $"the alias *{alias.Value} has no anchor before it").AsException();
            Descend(depth + height, line);
            size += weight;
            expansion += weight;
            Sizes.Check((int)Math.Min(expansion, int.MaxValue), MaxExpansion, $"line {line}", "characters through aliases");
            return target?.DeepClone();
        }

        var (sizeBefore, deepestBefore) = (size, deepest);
        (size, deepest) = (size + 8 + ((start as Scalar)?.Value.Length ?? 0), 0);
        Descend(depth, line);
        JsonNode? node = start switch
        {
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => null,
            Scalar scalar => JsonValue.Create(scalar.Value),
            SequenceStart => Sequence(path, depth),
            _ => Mapping(path, depth),
        };
        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            anchors[anchored.Anchor] = (node, size - sizeBefore, deepest - depth);
        }

        deepest = Math.Max(deepest, deepestBefore);
        return node;
    }

    private void Descend(int depth, int line)
    {
        Sizes.Check(depth, MaxDepth, $"line {line}", "levels of nesting");
        deepest = Math.Max(deepest, depth);
    }

    private JsonArray Sequence(string path, int depth)
    {
        JsonArray items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Node($"{path}[{items.Count}]", depth + 1));
        }

        return items;
    }

    private JsonObject Mapping(string path, int depth)
    {
        JsonObject fields = [];
        List<JsonNode?> merged = [];
        (string Key, long End)? number = null;
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var key = parser.Consume<Scalar>();
            var field = Join(path, Names.Text(key.Value, $"line {key.Start.Line}", MaxKey)!);
            Names.Text(field, $"line {key.Start.Line}", 2 * MaxKey);
            lines.TryAdd(field, (int)key.Start.Line);
            size += key.Value.Length;
            var scalar = parser.Current as Scalar;
            var value = Node(field, depth + 1);

            // To YAML, {value: 2,000,000} is the value 2 and two keys without values. They are joined into the number that was meant.
            if (number is var (owner, end) && key.Start.Index == end + 1 && IsNumber(key) && scalar?.Value.Length == 0)
            {
                fields[owner] = Names.Text($"{fields[owner]},{key.Value}", $"line {key.Start.Line}", MaxKey);
                number = (owner, key.End.Index);
                continue;
            }

            number = scalar is not null && IsNumber(scalar) && key.Value != "<<" ? (key.Value, scalar.End.Index) : null;
            if (key is { Value: "<<", Style: ScalarStyle.Plain })
            {
                merged.AddRange(value is JsonArray several ? several : [value]);
            }
            else if (!fields.TryAdd(key.Value, value))
            {
                throw Refusal.Invalid($"line {key.Start.Line}", $"the key {Names.Quote(key.Value)} is given twice").AsException();
            }
        }

        JsonObject Mergeable(JsonNode? source) =>
            source as JsonObject ?? throw Refusal.Invalid($"line {lines[path]}", "only a mapping can be merged").AsException();
        foreach (var (key, value) in merged.SelectMany(Mergeable))
        {
            fields.TryAdd(key, value?.DeepClone());
        }

        return fields;
    }
}
