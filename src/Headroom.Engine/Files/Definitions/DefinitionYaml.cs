using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlScalar = YamlDotNet.Core.Events.Scalar;

namespace Headroom.Engine.Files;

/// <summary>Writes definitions as readable YAML that parses back to the same definitions.</summary>
public static partial class DefinitionYaml
{
    private static readonly string[] BinarySuffixes = ["", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei"];

    /// <summary>The resources tell which limits are sizes. By default they are those among the definitions.</summary>
    public static void Write(IReadOnlyList<Definition> definitions, TextWriter writer, IEnumerable<ResourceDefinition>? resources = null)
    {
        var sizes = (resources ?? definitions.OfType<ResourceDefinition>())
            .Where(resource => resource.Unit == "bytes")
            .Select(resource => resource.Name)
            .ToHashSet();
        var emitter = new Emitter(writer, EmitterSettings.Default.WithIndentedSequences());
        emitter.Emit(new StreamStart());
        foreach (var definition in definitions)
        {
            var document = JsonSerializer.SerializeToNode(definition, HeadroomJson.Options)!;
            foreach (var limit in (document["limits"] as JsonArray ?? []).Where(limit => sizes.Contains((string?)limit!["resource"])))
            {
                limit!["value"] = WithSuffix(limit["value"]!.ToString());
            }

            if (definition is TariffDefinition { Tiers: not null })
            {
                document.AsObject().Remove("price");
            }

            emitter.Emit(new DocumentStart());
            Emit(document, emitter, depth: 0);
            emitter.Emit(new DocumentEnd(isImplicit: true));
        }

        emitter.Emit(new StreamEnd());
    }

    /// <summary>Writes a document that need not be valid yet, and whose values are all text.</summary>
    public static void Write(JsonObject fields, TextWriter writer)
    {
        var document = fields.DeepClone().AsObject();
        foreach (var (key, value) in fields.Where(field => field.Value is JsonValue && $"{field.Value}" is "true" or "false"))
        {
            document[key] = $"{value}" == "true";
        }

        var emitter = new Emitter(writer, EmitterSettings.Default.WithIndentedSequences());
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Emit(document, emitter, depth: 0);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
    }

    private static string WithSuffix(string bytes)
    {
        var rank = 0;
        if (!long.TryParse(bytes, CultureInfo.InvariantCulture, out var size) || size <= 0)
        {
            return bytes;
        }

        for (; size % 1024 == 0; size /= 1024)
        {
            rank++;
        }

        return size.ToString(CultureInfo.InvariantCulture) + BinarySuffixes[rank];
    }

    // Below a document's own fields, whatever holds only a few plain values goes on one line.
    private static void Emit(JsonNode? node, Emitter emitter, int depth)
    {
        switch (node)
        {
            case JsonObject fields:
                var inline = depth > 0 && fields.Count <= 4 && fields.All(field => field.Value is not JsonObject);
                emitter.Emit(new MappingStart(default, default, true, inline ? MappingStyle.Flow : MappingStyle.Block));
                foreach (var (key, value) in fields)
                {
                    emitter.Emit(Text(key));
                    Emit(value, emitter, depth + 1);
                }

                emitter.Emit(new MappingEnd());
                break;
            case JsonArray items:
                var style = items.All(item => item is JsonValue) ? SequenceStyle.Flow : SequenceStyle.Block;
                emitter.Emit(new SequenceStart(default, default, true, style));
                items.ToList().ForEach(item => Emit(item, emitter, depth + 1));
                emitter.Emit(new SequenceEnd());
                break;
            default:
                var isText = node?.GetValueKind() == JsonValueKind.String;
                emitter.Emit(isText ? Text(node!.ToString()) : new YamlScalar(node?.ToJsonString() ?? "null"));
                break;
        }
    }

    private static YamlScalar Text(string text) =>
        new(default, default, text, Plain().IsMatch(text) ? ScalarStyle.Any : ScalarStyle.DoubleQuoted, true, true);

    // A plain number, or printable text that no reader of YAML takes for null, a truth value or a number in another base.
    [GeneratedRegex(
        @"^(?!(null|true|false|yes|no|on|off|y|n)\z)((0|[1-9][0-9]*)(\.[0-9]+)?([KMGTPE]i|[KMGT]|d)?|\p{L}[^\p{C}\p{Zl}\p{Zp}]*)\z",
        RegexOptions.IgnoreCase)]
    private static partial Regex Plain();
}
