using System.Text.Json;
using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>Reads and writes a <see cref="Definition"/> as the type that its <c>kind</c> names.</summary>
internal sealed class DefinitionConverter : JsonConverter<Definition>
{
    public override Definition? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var document = JsonElement.ParseValue(ref reader);
        var kind = document.ValueKind == JsonValueKind.Object && document.TryGetProperty("kind", out var named) ? named.ToString() : "";
        var type = Array.Find(typeToConvert.Assembly.GetExportedTypes(), type => !type.IsAbstract && type.Name == kind + nameof(Definition));
        return (Definition?)document.Deserialize(type ?? throw new JsonException($"{kind} is not a known kind"), options);
    }

    public override void Write(Utf8JsonWriter writer, Definition value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize(writer, value, value.GetType(), options);
}
