using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.RegularExpressions;
using Headroom.Core.Values;

namespace Headroom.Engine.Files;

/// <summary>Reads a request's JSON strictly, and refuses with the field at fault in the API's words, not the serializer's.</summary>
public static partial class JsonBodies
{
    private const int MaxValues = 2_000_000;

    /// <summary>An empty body reads as <c>{}</c>.</summary>
    public static T Read<T>(ReadOnlySpan<byte> json) => (T)Read(json, typeof(T), HeadroomJson.Strict);

    /// <summary>
    /// Reads any JSON, and checks that all its strings can be decoded. A plain element would throw only later, at an unpaired surrogate.
    /// </summary>
    public static JsonElement ReadTree(ReadOnlySpan<byte> json)
    {
        var tree = Read<JsonElement>(json);
        try
        {
            for (var reader = new Utf8JsonReader(JsonMarshal.GetRawUtf8Value(tree)); reader.Read();)
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }

            return tree;
        }
        catch (InvalidOperationException)
        {
            throw Refusal.Invalid("body", "is not valid Unicode").AsException();
        }
    }

    public static object Read(ReadOnlySpan<byte> json, Type type, JsonSerializerOptions options)
    {
        try
        {
            json = json.StartsWith("\uFEFF"u8) ? json[3..] : json;
            Sizes.Check(json.Length > MaxValues ? CountValues(json) : 0, MaxValues, "body", "JSON values");
            return JsonSerializer.Deserialize(json.IsEmpty ? "{}"u8 : json, type, options)
                ?? throw Refusal.Invalid("body", "must be an object").AsException();
        }
        catch (JsonException fault)
        {
            throw Explain(fault, type.Assembly).AsException();
        }
    }

    // A JSON value of two bytes takes dozens of bytes once it is parsed, so a limit on the body's size does not bound memory.
    private static int CountValues(ReadOnlySpan<byte> json)
    {
        var count = 0;
        try
        {
            for (var reader = new Utf8JsonReader(json); count <= MaxValues && reader.Read();)
            {
                count += reader.TokenType is JsonTokenType.PropertyName or JsonTokenType.EndObject or JsonTokenType.EndArray ? 0 : 1;
            }
        }
        catch (JsonException)
        {
            // The serializer will hit the same error, and can name its field.
        }

        return count;
    }

    private static Refusal Explain(JsonException fault, Assembly contracts, string parent = "")
    {
        var field = Bracketed().Replace(parent + fault.Path?.TrimStart('$'), ".$1").TrimStart('.');

        // An object inside a Patch is read by itself, so the path of its fault begins at that object.
        if (fault.InnerException is JsonException inner && (inner.Path is ['$', '.', ..] || Missing().IsMatch(inner.Message)))
        {
            return Explain(inner, contracts, field);
        }

        field = field.Length > Names.MaxLength ? Names.Quote(field) : field;
        if (Missing().Match(fault.Message) is { Success: true } missing)
        {
            return Refusal.Invalid(field.Length == 0 ? missing.Groups[1].Value : $"{field}.{missing.Groups[1].Value}", "is required");
        }

        if (Unmapped().Match(fault.Message) is { Success: true, Groups: [_, var given, var owner] })
        {
            var type = typeof(Definition).Assembly.GetType(owner.Value) ?? contracts.GetType(owner.Value);
            var known = type is null ? [] : HeadroomJson.Strict.GetTypeInfo(type).Properties.Select(property => property.Name);
            return Refusal.Invalid(field.Length == 0 ? "body" : field, Suggestions.Add("is not a known field", given.Value, known));
        }

        return Refusal.Invalid(field.Length == 0 ? "body" : field, Cause(fault));
    }

    private static string Cause(JsonException fault)
    {
        bool Says(string words) => fault.Message.Contains(words, StringComparison.Ordinal);
        return fault.InnerException switch
        {
            JsonException syntax when Says("LineNumber") =>
                $"is not valid JSON, at line {syntax.LineNumber + 1}, column {syntax.BytePositionInLine + 1}",
            _ when Says("Duplicate propert") => "is given twice",
            _ when Says("allow setting null") || Says("allow null") => "can't be null",
            _ when Says("could not be converted") => $"must be {Expected(fault.Message)}",
            _ => fault.Message.Split(" Path:")[0].TrimEnd('.'),
        };
    }

    private static string Expected(string message) => Target().Match(message).Groups[1].Value switch
    {
        var type when type.Contains("List", StringComparison.Ordinal) => "a list",
        var type when type.Contains("Dictionary", StringComparison.Ordinal) => "an object",
        var type when type.Contains("Int", StringComparison.Ordinal) && type.StartsWith("System", StringComparison.Ordinal) =>
            "a whole number",
        var type when type.Contains("Boolean", StringComparison.Ordinal) => "true or false",
        "System.String" => "text",
        _ => "of another type",
    };

    [GeneratedRegex(@"\['([^']*)'\]")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"missing required properties[^']*'([^']+)'")]
    private static partial Regex Missing();

    [GeneratedRegex(@"property '(.*)' could not be mapped to any \.NET member contained in type '([^']+)'", RegexOptions.Singleline)]
    private static partial Regex Unmapped();

    [GeneratedRegex(@"converted to (\S+)\. ")]
    private static partial Regex Target();
}
