using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>The resources that one claim holds.</summary>
public record ClaimContent
{
    /// <summary>The amount of each resource.</summary>
    public required IReadOnlyDictionary<string, Quantity> Resources { get; init; }

    /// <summary>Labels select limits and prices, so the calling service must set them, and not the tenant.</summary>
    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    /// <summary>The offering that it draws on.</summary>
    public string? Offering { get; init; }
}

/// <summary>Makes or changes a claim. A change replaces the whole claim, and only the amounts that grow are checked.</summary>
public sealed record ClaimRequest : ClaimContent
{
    /// <summary>The service that makes it, and may reconcile it.</summary>
    public string? Owner { get; init; }

    /// <summary>Makes it a hold, which frees itself after this long unless renewed or confirmed.</summary>
    public long? TtlSeconds { get; init; }

    /// <summary>Keeps a new claim that doesn't fit, and grants it when room appears.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Wait { get; init; }
}

/// <summary>A claim. Its <paramref name="Phase"/> is <c>granted</c>, <c>held</c> or <c>pending</c>.</summary>
public sealed record ClaimReply(
    string Id,
    string Scope,
    string Phase,
    IReadOnlyDictionary<string, Quantity> Resources,
    IReadOnlyDictionary<string, string> Labels,
    string? Offering,
    string? Owner,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] DateTimeOffset? ExpiresAt,
    IReadOnlyList<LimitViolation> Warnings)
{
    /// <summary>In the dry run of a hold, how much credit its estimates would reserve.</summary>
    public Quantity? Cost { get; init; }

    /// <summary>For a hold, the tightest limit that it met and that resets.</summary>
    public RateLimitInfo? RateLimit { get; init; }
}
