using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;
using Headroom.Engine.KubeDc;

namespace Headroom.Engine.Files;

/// <summary>Reads what <c>apply</c> takes: YAML documents, a JSON array, or Kube-DC's plans.</summary>
public static class DefinitionFiles
{
    public static DocumentSet ReadJson(ReadOnlySpan<byte> bytes)
    {
        var root = JsonBodies.ReadTree(System.Text.Encoding.UTF8.GetBytes(TextFiles.Decode(bytes)));
        if (root.ValueKind == JsonValueKind.Object && PlansFile.Recognizes(KindOf(root), key => root.TryGetProperty(key, out _)))
        {
            return ReadYaml(bytes);
        }

        IEnumerable<JsonElement> items = root.ValueKind == JsonValueKind.Array ? root.EnumerateArray() : [root];
        return new([.. items.Select((item, index) => Read(item, $"document {index + 1}", null, HeadroomJson.Strict))], []);
    }

    /// <summary>A document may also be a list of definitions, so JSON reads as YAML too. Empty documents are skipped.</summary>
    public static DocumentSet ReadYaml(ReadOnlySpan<byte> bytes)
    {
        List<Document> documents = [];
        List<string> warnings = [];
        var text = TextFiles.Decode(bytes);
        foreach (var file in YamlReader.Read(text))
        {
            if (PlansFile.Read(file, text) is { } translated)
            {
                documents.AddRange(translated.Documents);
                warnings.AddRange(translated.Warnings);
                continue;
            }

            var items = file.Root is JsonArray list ? list.Select((node, index) => file.At($"[{index}]", node)) : [file];
            foreach (var item in items.Where(item => item.Root is not null))
            {
                var fields = JsonSerializer.SerializeToElement(item.Root);
                documents.Add(Read(fields, $"document {documents.Count + 1}", field => item.LineOf(field), YamlScalars.Options));
            }
        }

        var stated = documents.Where(each => !each.IsImplied).Select(each => (each.Definition.Kind, each.Definition.Name)).ToHashSet();
        documents.RemoveAll(document => document.IsImplied && stated.Contains((document.Definition.Kind, document.Definition.Name)));
        return new(documents, warnings);
    }

    /// <summary>Reads one document whose values are all text, as those of YAML and of a form are.</summary>
    public static DocumentSet Read(JsonObject fields) =>
        new([Read(JsonSerializer.SerializeToElement(fields), "document 1", null, YamlScalars.Options)], []);

    private static Kind KindNamed(string? name)
    {
        if (Kind.All.FirstOrDefault(kind => kind.Name == name) is { } found)
        {
            return found;
        }

        var choices = string.Join(", ", Kind.All.Select(kind => kind.Name));
        throw Refusal.Invalid("kind", $"must be one of {choices}, not {Names.Quote(name)}").AsException();
    }

    // Without its kind a document has no known fields, so this typo would otherwise only be reported as a missing kind.
    private static void RefuseMistypedKind(JsonElement item)
    {
        string[] known = ["kind"];
        var names = item.ValueKind == JsonValueKind.Object && KindOf(item) is null ? item.EnumerateObject().Select(each => each.Name) : [];
        if (names.FirstOrDefault(name => Suggestions.Nearest(name, known) is not null) is { } mistyped)
        {
            throw Refusal.Invalid(mistyped, Suggestions.Add("is not a known field", mistyped, known)).AsException();
        }
    }

    private static string? KindOf(JsonElement item) =>
        item.ValueKind == JsonValueKind.Object && item.TryGetProperty("kind", out var given) ? given.ToString() : null;

    private static Document Read(JsonElement item, string origin, Func<string?, int?>? lineOf, JsonSerializerOptions options)
    {
        try
        {
            RefuseMistypedKind(item);
            var type = KindNamed(KindOf(item)).DocumentType;
            var definition = (Definition)JsonBodies.Read(JsonMarshal.GetRawUtf8Value(item), type, options);
            return new(definition, origin, lineOf);
        }
        catch (RefusedException fault)
        {
            var place = lineOf?.Invoke(fault.Refusal.Field) is { } line ? $"{origin}, line {line}" : origin;
            throw fault.Refusal.Within(place).AsException();
        }
    }
}
