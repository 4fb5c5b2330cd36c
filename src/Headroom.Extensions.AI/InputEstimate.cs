using System.Text;
using System.Text.Json;

namespace Headroom.Extensions.AI;

/// <summary>
/// An upper bound of a call's input tokens. A token stands for at least one byte of UTF-8, so text is counted by its bytes. The usual
/// four characters to a token would be too little for digits, rare scripts and emoji.
/// </summary>
internal static class InputEstimate
{
    // What a provider puts around the text: markers for the call, each message and each part, and its own instructions on using tools.
    private const int PerCall = 64;
    private const int PerPart = 16;
    private const int PerFunction = 64;
    private const int ToolInstructions = 1024;

    public static long Of(IReadOnlyList<ChatMessage> messages, ChatOptions options, int contextWindow)
    {
        List<long?> sizes =
        [
            PerCall + Bytes(options.Instructions),
            options.ConversationId is null ? 0 : null,
            options.ResponseFormat is ChatResponseFormatJson json ? Declaration(json.SchemaName, json.SchemaDescription, json.Schema) : 0,
            options.Tools is { Count: > 0 } ? ToolInstructions : 0,
            .. (options.Tools ?? []).Select(SizeOf),
            .. messages.Select(SizeOf),
            .. messages.SelectMany(message => message.Contents).Select(content => PerPart + SizeOf(content)),
        ];
        var known = sizes.Sum() ?? 0;
        return sizes.Contains(null) ? Math.Max(known, contextWindow) : known;
    }

    // Each of these gives null for what it can't measure.
    private static long? SizeOf(ChatMessage message) =>
        message is { Contents.Count: 0, RawRepresentation: not null } ? null : PerPart + Bytes(message.AuthorName);

    private static long? SizeOf(AITool tool) =>
        tool is AIFunctionDeclaration function ? Declaration(function.Name, function.Description, function.JsonSchema) : null;

    private static long? SizeOf(AIContent content) => content switch
    {
        TextContent text => Bytes(text.Text),
        TextReasoningContent { ProtectedData: null } reasoning => Bytes(reasoning.Text),
        FunctionCallContent call => PerFunction + Bytes(call.CallId) + Bytes(call.Name) + SizeOfValue(call.Arguments),
        FunctionResultContent result => PerFunction + Bytes(result.CallId) + SizeOfValue(result.Result),
        ErrorContent error => Bytes(error.Message),
        UsageContent => 0,
        _ => null,
    };

    private static long? SizeOfValue(object? value)
    {
        try
        {
            return value switch
            {
                AIContent content => SizeOf(content) is null ? null : Json(value),
                IEnumerable<AIContent> contents => contents.Any(content => SizeOf(content) is null) ? null : Json(value),
                _ => Json(value),
            };
        }
        catch (Exception fault) when (fault is NotSupportedException or JsonException)
        {
            return null;
        }
    }

    // A schema counts twice, since a strict one is sent with each property listed again as required.
    private static long Declaration(string? name, string? description, JsonElement? schema) =>
        PerFunction + Bytes(name) + Bytes(description) + (schema is { ValueKind: not JsonValueKind.Undefined } ? 2 * Json(schema) : 0);

    private static long Json(object? value) =>
        JsonSerializer.SerializeToUtf8Bytes(value, AIJsonUtilities.DefaultOptions.GetTypeInfo(typeof(object))).Length;

    private static long Bytes(string? text) => Encoding.UTF8.GetByteCount(text ?? "");
}
