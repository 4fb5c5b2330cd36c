using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Headroom.Engine.Definitions;
using Headroom.Engine.KubeDc;

namespace Headroom.Engine.Files;

/// <summary>Reads what <c>apply</c> takes: YAML documents, a JSON array, or Kube-DC's plans.</summary>
public static class DefinitionFiles
{
    // YAML's scalars arrive as the text that was written, and the field's type says what they are.
    private static readonly JsonSerializerOptions FromYaml = YamlOptions();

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

    /// <summary>A document may also be a list of definitions, so JSON reads as YAML too. Empty documents are passed over.</summary>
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

            foreach (var item in file.Root is JsonArray list ? list.Select((_, index) => file.At($"[{index}]", list[index])) : [file])
            {
                if (item.Root is not null)
                {
                    documents.Add(Read(JsonSerializer.SerializeToElement(item.Root), $"document {documents.Count + 1}", field => item.LineOf(field), FromYaml));
                }
            }
        }

        var stated = documents.Where(document => !document.IsImplied).Select(document => (document.Definition.Kind, document.Definition.Name)).ToHashSet();
        documents.RemoveAll(document => document.IsImplied && stated.Contains((document.Definition.Kind, document.Definition.Name)));
        return new(documents, warnings);
    }

    private static JsonSerializerOptions YamlOptions()
    {
        var options = new JsonSerializerOptions(HeadroomJson.Strict) { NumberHandling = JsonNumberHandling.AllowReadingFromString };
        options.Converters.Insert(0, new TimeText());
        options.Converters.Add(new BooleanText());
        return options;
    }

    private static string? KindOf(JsonElement item) =>
        item.ValueKind == JsonValueKind.Object && item.TryGetProperty("kind", out var given) ? given.ToString() : null;

    private static Document Read(JsonElement item, string origin, Func<string?, int?>? lineOf, JsonSerializerOptions options)
    {
        try
        {
            var named = KindOf(item);
            var kind = Kind.All.FirstOrDefault(kind => kind.Name == named)
                ?? throw Refusal.Invalid("kind", $"must be one of {string.Join(", ", Kind.All.Select(kind => kind.Name))}, not {Names.Quote(named)}").AsException();
            var definition = (Definition)JsonBodies.Read(System.Runtime.InteropServices.JsonMarshal.GetRawUtf8Value(item), kind.DocumentType, options);
            return new(definition, origin, lineOf);
        }
        catch (RefusedException fault)
        {
            throw fault.Refusal.Within(lineOf?.Invoke(fault.Refusal.Field) is { } line ? $"{origin}, line {line}" : origin).AsException();
        }
    }

    private sealed class BooleanText : JsonConverter<bool>
    {
        public override bool Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.String && bool.TryParse(reader.GetString(), out var value) ? value : throw new JsonException("must be true or false");

        public override void Write(Utf8JsonWriter writer, bool value, JsonSerializerOptions options) => writer.WriteBooleanValue(value);
    }

    // As in YAML's own timestamps, a time without an offset is in UTC.
    private sealed class TimeText : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var text = reader.TokenType == JsonTokenType.String ? reader.GetString()!.Trim() : "";
            var meanings = DateText.OrdersOf(text).Select(order => DateText.Parse(text, order)).OfType<DateText>().Distinct().ToList();
            return meanings switch
            {
                [{ Local.Year: > 1 and < 9999, Offset: null or { Seconds: >= -14 * 3600 and <= 14 * 3600 } } time] =>
                    time.Local.WithOffset(time.Offset ?? Offset.Zero).ToDateTimeOffset(),
                [var one, var other, ..] => throw new JsonException($"{Names.Quote(text)} could be {one} or {other}; write it as 2026-01-31"),
                _ => throw new JsonException("must be a time such as 2026-01-31T09:00:00Z"),
            };
        }

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) => writer.WriteStringValue(value.UtcDateTime);
    }
}
