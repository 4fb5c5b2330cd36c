using System.Text.Json;
using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>Up to 1,000 claim and usage calls, decided in order. Each sees those before it, and passes or fails alone.</summary>
public sealed record BatchRequest
{
    /// <summary>The calls.</summary>
    public required IReadOnlyList<BatchOperation> Operations { get; init; }
}

/// <summary>One call. The path begins with <c>/v1/</c>, and may have a query.</summary>
public sealed record BatchOperation(string Method, string Path, JsonElement? Body = null)
{
    /// <summary>Skips this call, with the status 424, if an earlier call of the batch was refused or found a feature off.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IfEarlierPassed { get; init; }
}

/// <summary>One result for each call, in order.</summary>
public sealed record BatchReply(IReadOnlyList<BatchResult> Results);

/// <summary>The status and body that the call would have had alone.</summary>
public sealed record BatchResult(int Status, JsonElement? Body);
