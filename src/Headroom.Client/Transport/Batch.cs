using System.Buffers;
using System.Text.Json;

namespace Headroom.Client.Transport;

/// <summary>Writes <see cref="BatchRequest"/> and reads <see cref="BatchReply"/> without parsing the bodies in them.</summary>
internal static class Batch
{
    public const int MaxCalls = 1000;

    /// <summary>Stays below the limit of one megabyte that proxies commonly set.</summary>
    public const int MaxBytes = 512 << 10;

    public static int SizeOf(Request request) => request.Path.Length + request.Body.Length + 48;

    /// <summary>If <paramref name="chained"/>, the server skips all calls after one that is refused or finds a feature off.</summary>
    public static Request Join(IReadOnlyList<Request> requests, bool chained = false)
    {
        var buffer = new ArrayBufferWriter<byte>(requests.Sum(SizeOf) + 256);
        using (var json = new Utf8JsonWriter(buffer, new() { SkipValidation = true }))
        {
            json.WriteStartObject();
            json.WriteStartArray("operations"u8);
            foreach (var request in requests)
            {
                json.WriteStartObject();
                json.WriteString("method"u8, request.Method.Method);
                json.WriteString("path"u8, request.Path);
                if (!request.Body.IsEmpty)
                {
                    json.WritePropertyName("body"u8);
                    json.WriteRawValue(request.Body.Span, skipInputValidation: true);
                }

                if (chained)
                {
                    json.WriteBoolean("ifEarlierPassed"u8, true);
                }

                json.WriteEndObject();
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        return new(HttpMethod.Post, "/v1/batch") { Body = buffer.WrittenMemory, IsRepeatable = requests.All(each => each.IsRepeatable) };
    }

    /// <summary>Splits a batch's response into one for each call. If the whole batch failed, each call gets that failure.</summary>
    public static IReadOnlyList<Response> Split(Response whole, int count)
    {
        var results = whole.Status == 200 ? Results(whole.Body, count) : null;
        if (results?.Count == count)
        {
            return results;
        }

        var shared = whole.Status is >= 200 and <= 299 ? Response.Of(whole.UnexpectedAnswer()) : whole;
        return [.. Enumerable.Repeat(shared, count)];
    }

    private static List<Response>? Results(ReadOnlyMemory<byte> body, int count)
    {
        var json = new Utf8JsonReader(body.Span);
        try
        {
            json.Read();
            while (json.Read() && json.TokenType == JsonTokenType.PropertyName && !json.ValueTextEquals("results"u8))
            {
                json.Skip();
            }

            json.Read();
            var results = new List<Response>(count);
            while (json.Read() && json.TokenType == JsonTokenType.StartObject)
            {
                results.Add(Result(ref json, body));
            }

            return results;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    private static Response Result(ref Utf8JsonReader json, ReadOnlyMemory<byte> whole)
    {
        var (status, body) = (0, ReadOnlyMemory<byte>.Empty);
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            var (isStatus, isBody) = (json.ValueTextEquals("status"u8), json.ValueTextEquals("body"u8));
            json.Read();
            var start = (int)json.TokenStartIndex;
            status = isStatus ? json.GetInt32() : status;
            json.Skip();
            body = isBody && json.TokenType != JsonTokenType.Null ? whole[start..(int)json.BytesConsumed] : body;
        }

        return new(status, body);
    }
}
