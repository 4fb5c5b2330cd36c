using System.Text.Json;
using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>Reads and writes a <see cref="Definition"/> as the type that its <c>kind</c> names.</summary>
internal sealed class DefinitionConverter : JsonConverter<Definition>
{
    private static readonly Dictionary<string, Type> Types = typeof(Definition).Assembly.GetExportedTypes()
        .Where(type => !type.IsAbstract && type.IsSubclassOf(typeof(Definition)))
        .ToDictionary(type => type.Name);

    public override Definition? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var document = JsonElement.ParseValue(ref reader);
        var kind = document.ValueKind == JsonValueKind.Object && document.TryGetProperty("kind", out var named) ? named.ToString() : "";
        return Types.TryGetValue(kind + nameof(Definition), out var type)
            ? (Definition?)document.Deserialize(type, options)
            : throw new JsonException($"{kind} is not a known kind");
    }

    public override void Write(Utf8JsonWriter writer, Definition value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize(writer, value, value.GetType(), options);
}
