using System.Text.Json;
using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>A CloudEvent in its JSON format. Extension attributes are allowed, and have no effect.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record CloudEventBody
{
    /// <summary>Always <c>1.0</c>.</summary>
    [JsonPropertyName("specversion")]
    public required string SpecVersion { get; init; }

    /// <summary>Any text. With <see cref="Source"/> it makes a repeat count once.</summary>
    public required string Id { get; init; }

    /// <summary>Any text that names the sender.</summary>
    public required string Source { get; init; }

    /// <summary>It counts for each resource whose meter has this <c>eventType</c>.</summary>
    public required string Type { get; init; }

    /// <summary>The scope's path.</summary>
    public required string Subject { get; init; }

    /// <summary>When it happened, if not now.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>Holds the amounts and labels that meters pick.</summary>
    public JsonElement? Data { get; init; }

    /// <summary>The data's JSON in Base64, instead of <see cref="Data"/>.</summary>
    [JsonPropertyName("data_base64")]
    public string? DataBase64 { get; init; }
}
