using System.Text.Json;
using System.Text.RegularExpressions;

namespace Headroom.Engine.Files;

/// <summary>Reads a request's JSON strictly, and refuses with the field at fault in the API's words, not the serializer's.</summary>
public static partial class JsonBodies
{
    /// <summary>An empty body reads as <c>{}</c>.</summary>
    public static T Read<T>(ReadOnlySpan<byte> json) => (T)Read(json, typeof(T), HeadroomJson.Strict);

    public static object Read(ReadOnlySpan<byte> json, Type type, JsonSerializerOptions options)
    {
        try
        {
            json = json.StartsWith("\uFEFF"u8) ? json[3..] : json;
            return JsonSerializer.Deserialize(json.IsEmpty ? "{}"u8 : json, type, options) ?? throw Refusal.Invalid("body", "must be an object").AsException();
        }
        catch (JsonException fault)
        {
            throw Explain(fault).AsException();
        }
    }

    private static Refusal Explain(JsonException fault)
    {
        var field = Bracketed().Replace(fault.Path ?? "$", ".$1").TrimStart('$').TrimStart('.');
        field = field.Length > Names.MaxLength ? Names.Quote(field) : field;
        var message = fault.Message;
        if (Missing().Match(message) is { Success: true } missing)
        {
            return Refusal.Invalid(field.Length == 0 ? missing.Groups[1].Value : $"{field}.{missing.Groups[1].Value}", "is required");
        }

        bool Says(string words) => message.Contains(words, StringComparison.Ordinal);
        var cause = fault.InnerException is JsonException syntax && Says("LineNumber")
                ? $"is not valid JSON, at line {syntax.LineNumber + 1}, column {syntax.BytePositionInLine + 1}"
            : Says("could not be mapped") ? "is not a known field"
            : Says("Duplicate propert") ? "is given twice"
            : Says("allow setting null") || Says("allow null") ? "can't be null"
            : Says("could not be converted") ? $"must be {Expected(message)}"
            : message.Split(" Path:")[0].TrimEnd('.');
        return Refusal.Invalid(field.Length == 0 ? "body" : field, cause);
    }

    private static string Expected(string message) => Target().Match(message).Groups[1].Value switch
    {
        var type when type.Contains("List", StringComparison.Ordinal) => "a list",
        var type when type.Contains("Dictionary", StringComparison.Ordinal) => "an object",
        var type when type.Contains("Int", StringComparison.Ordinal) && type.StartsWith("System", StringComparison.Ordinal) => "a whole number",
        var type when type.Contains("Boolean", StringComparison.Ordinal) => "true or false",
        "System.String" => "text",
        _ => "of another type",
    };

    [GeneratedRegex(@"\['([^']*)'\]")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"missing required properties[^']*'([^']+)'")]
    private static partial Regex Missing();

    [GeneratedRegex(@"converted to (\S+)\. ")]
    private static partial Regex Target();
}
