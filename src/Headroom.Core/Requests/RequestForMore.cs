using System.Text.Json.Serialization;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Requests;

public enum RequestStatus
{
    Pending,
    Approved,
    Declined,
    Withdrawn,
}

/// <summary>An admin's wish for one limit to be <paramref name="Value"/>, for good or <paramref name="Until"/> a time.</summary>
public sealed record RequestForMore(
    [property: JsonPropertyName("slice")] LimitKey Key, Limit Value, string Reason, Instant? Until, string? Email)
{
    /// <summary>Copies of the pending ones. Their times list those of all organizations.</summary>
    public static Table<RequestForMore> Pending { get; } = new(96) { Time = request => request.Asked };

    /// <summary>By organization id and request id.</summary>
    public static Table<RequestForMore> Table { get; } = new(95);

    /// <inheritdoc cref="LimitRule.For"/>
    public Map<string> For { get; init; } = Map<string>.Empty;

    public string Id { get; init; } = "";

    public ScopePath Scope { get; init; }

    public string? Lineage { get; init; }

    /// <summary>Whose limit it raises, if that is a <c>per</c> limit: some values, or each.</summary>
    public string? Beneficiary => For.Count > 0 ? For.ToString() : Key.Per.Count > 0 ? $"each {string.Join(" and ", Key.Per)}" : null;

    /// <summary>The limit when it was asked.</summary>
    public Limit Current { get; init; }

    public RequestStatus Status { get; init; }

    public Instant Asked { get; init; }

    public string? AskedBy { get; init; }

    public Instant? Decided { get; init; }

    public string? DecidedBy { get; init; }

    public string? Note { get; init; }

    /// <summary>The name of the grant that approving it made.</summary>
    public string? Grant { get; init; }
}
