namespace Headroom.Contracts;

/// <summary>Asks for a higher limit.</summary>
public sealed record MoreRequest
{
    /// <summary>The resource's name.</summary>
    public required string Resource { get; init; }

    /// <summary>The limit that is wanted; for a feature, true.</summary>
    public required Quantity Value { get; init; }

    /// <summary>Which of the resource's limits; the overall one, if omitted.</summary>
    public LabelSelector? Selector { get; init; }

    /// <summary>The labels of a <c>per</c> limit.</summary>
    public IReadOnlyList<string>? Per { get; init; }

    /// <summary>Raise that <c>per</c> limit for these values alone. If omitted, it is raised for every value.</summary>
    public IReadOnlyDictionary<string, string>? For { get; init; }

    /// <summary>Why it is needed.</summary>
    public required string Reason { get; init; }

    /// <summary>Until when; for good, if omitted.</summary>
    public DateTimeOffset? Until { get; init; }

    /// <summary>A further e-mail address to tell of the decision.</summary>
    public string? Email { get; init; }
}

/// <summary>An operator's answer. An approval may give another value or end than was asked for.</summary>
public sealed record RequestDecision(string? Note = null, Quantity? Value = null, DateTimeOffset? Until = null);

/// <summary>
/// A request for more. Its <paramref name="Status"/> is <c>pending</c>, <c>approved</c>, <c>declined</c> or <c>withdrawn</c>.
/// </summary>
public sealed record MoreReply(
    string Id, string Scope, string Status, string Resource, Quantity Value, string Reason, DateTimeOffset AskedAt, string? AskedBy)
{
    /// <summary>Which of the resource's limits.</summary>
    public LabelSelector? Selector { get; init; }

    /// <summary>The labels of a <c>per</c> limit.</summary>
    public IReadOnlyList<string>? Per { get; init; }

    /// <summary>The values that it is for. Without them, a <c>per</c> limit is raised for every value.</summary>
    public IReadOnlyDictionary<string, string>? For { get; init; }

    /// <summary>The limit when it was asked.</summary>
    public Quantity Current { get; init; }

    /// <summary>When the higher limit ends.</summary>
    public DateTimeOffset? Until { get; init; }

    /// <summary>When it was answered.</summary>
    public DateTimeOffset? DecidedAt { get; init; }

    /// <summary>An operator, or <c>rule:NAME</c>.</summary>
    public string? DecidedBy { get; init; }

    /// <summary>What was said with the answer.</summary>
    public string? Note { get; init; }

    /// <summary>The grant that the approval made.</summary>
    public string? Grant { get; init; }
}

/// <summary>Approves organizations' requests at once, up to a bound.</summary>
public sealed record ApprovalRuleDefinition : Definition
{
    /// <summary>The resource whose overall limit it raises.</summary>
    public required string Resource { get; init; }

    /// <summary>The highest limit that it approves.</summary>
    public required Quantity UpTo { get; init; }

    /// <summary>Only for organizations on these plans.</summary>
    public IReadOnlyList<string>? Plans { get; init; }

    /// <summary>Only for requests that end within this many days.</summary>
    public int? MaxDays { get; init; }
}
