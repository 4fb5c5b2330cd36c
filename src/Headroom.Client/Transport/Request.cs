using System.Text.Json;

namespace Headroom.Client.Transport;

/// <summary>One call. Its body is written once, so every retry sends the same bytes and the same id.</summary>
internal sealed class Request(HttpMethod method, string path, object? body = null)
{
    public const string Json = "application/json";

    public HttpMethod Method => method;

    public string Path => path;

    public ReadOnlyMemory<byte> Body { get; init; } =
        body is null ? null : JsonSerializer.SerializeToUtf8Bytes(body, body.GetType(), HeadroomJson.Options);

    public string MediaType { get; init; } = Json;

    public string? IfMatch { get; init; }

    /// <summary>Whether the request is idempotent, so that sending it twice does no harm.</summary>
    public bool IsRepeatable { get; init; } = method != HttpMethod.Post && method != HttpMethod.Patch;

    /// <summary>Whether a user of the application is likely to be waiting, so that it gets a short deadline and can be paused.</summary>
    public bool IsUrgent { get; init; }

    /// <summary>Calls with the same subject are decided in the order in which they were made.</summary>
    public (string Scope, string Id)? Subject { get; init; }
}
