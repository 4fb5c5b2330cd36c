using System.Globalization;
using System.Text.Json.Serialization;

namespace Headroom.Kubernetes.Cluster;

/// <summary>
/// Reads JSON in which any field may be missing. Numbers and flags may be text, as they are in a manifest read from YAML.
/// </summary>
internal static class Json
{
    public static JsonSerializerOptions Options { get; } = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    /// <summary>A null property is left out. A null in a dictionary stays, and in a merge patch removes its key.</summary>
    public static JsonElement From(object? value) => JsonSerializer.SerializeToElement(value, Options);

    public static JsonElement At(this JsonElement json, params ReadOnlySpan<string> path)
    {
        foreach (var name in path)
        {
            if (json.ValueKind != JsonValueKind.Object || !json.TryGetProperty(name, out json))
            {
                return default;
            }
        }

        return json;
    }

    public static bool Exists(this JsonElement json) => json.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public static string? Text(this JsonElement json, params ReadOnlySpan<string> path) => json.At(path) switch
    {
        { ValueKind: JsonValueKind.String } text => text.GetString(),
        var other => other.Exists() ? other.GetRawText() : null,
    };

    public static long? Number(this JsonElement json, params ReadOnlySpan<string> path) =>
        long.TryParse(json.Text(path), NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    public static bool? Flag(this JsonElement json, params ReadOnlySpan<string> path) =>
        bool.TryParse(json.Text(path), out var flag) ? flag : null;

    public static IEnumerable<JsonElement> Items(this JsonElement json, params ReadOnlySpan<string> path) =>
        json.At(path) is { ValueKind: JsonValueKind.Array } list ? list.EnumerateArray() : [];

    public static IEnumerable<string> Texts(this JsonElement json, params ReadOnlySpan<string> path) =>
        json.Items(path).Select(item => item.Text() ?? "");

    public static IEnumerable<JsonProperty> Fields(this JsonElement json, params ReadOnlySpan<string> path) =>
        json.At(path) is { ValueKind: JsonValueKind.Object } fields ? fields.EnumerateObject() : [];

    public static Map<string> TextMap(this JsonElement json, params ReadOnlySpan<string> path) =>
        Map<string>.From(json.Fields(path).Select(field => KeyValuePair.Create(field.Name, field.Value.Text() ?? "")));

    public static bool Same(JsonElement left, JsonElement right) =>
        left.Exists() && right.Exists() ? JsonElement.DeepEquals(left, right) : left.Exists() == right.Exists();

    /// <summary>The merge patch (RFC 7386) that turns one value into another, removing the keys that are no longer wanted.</summary>
    public static object? Replacing(JsonElement actual, JsonElement wanted)
    {
        if (wanted.ValueKind != JsonValueKind.Object)
        {
            return wanted.Exists() ? wanted : null;
        }

        var patch = actual.Fields().ToDictionary(field => field.Name, object? (_) => null);
        foreach (var field in wanted.Fields())
        {
            patch[field.Name] = Replacing(actual.At(field.Name), field.Value);
        }

        return patch;
    }
}
