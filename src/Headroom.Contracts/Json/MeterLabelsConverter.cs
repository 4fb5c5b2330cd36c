using System.Text.Json;
using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>Reads a meter's labels as a map, or as a list in which each label is its own property.</summary>
internal sealed class MeterLabelsConverter : JsonConverter<IReadOnlyDictionary<string, string>>
{
    public override IReadOnlyDictionary<string, string>? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        try
        {
            return reader.TokenType == JsonTokenType.StartArray
                ? JsonSerializer.Deserialize<HashSet<string?>>(ref reader, options)!.ToDictionary(key => key ?? "", key => key ?? "")
                : JsonSerializer.Deserialize<Dictionary<string, string>>(ref reader, options);
        }
        catch (Exception fault) when (fault is JsonException or ArgumentException)
        {
            throw new JsonException("must be a list of labels, or a map from each label to a property", fault);
        }
    }

    public override void Write(Utf8JsonWriter writer, IReadOnlyDictionary<string, string> value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize(writer, value, options);
}
