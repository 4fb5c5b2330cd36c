namespace Headroom.Contracts;

/// <summary>An address that is told of alerts, and which of them. Each filter that is given must match.</summary>
public sealed record WebhookRequest
{
    /// <summary>Where to post, over <c>https</c> or <c>http</c>.</summary>
    public required string Url { get; init; }

    /// <summary>Only alerts of these types.</summary>
    public IReadOnlyList<string>? Types { get; init; }

    /// <summary>Only alerts of this scope and those below it.</summary>
    public string? Scope { get; init; }

    /// <summary>Only alerts that name this owner of claims.</summary>
    public string? Owner { get; init; }

    /// <summary>What it is for.</summary>
    public string? Description { get; init; }
}

/// <summary>A webhook endpoint.</summary>
public sealed record WebhookReply(
    string Name, string Url, IReadOnlyList<string> Types, string? Scope, string? Owner, string? Description, DateTimeOffset CreatedAt)
{
    /// <summary>What its messages are signed with. It is shown once, when it is made or replaced.</summary>
    public string? Secret { get; init; }
}

/// <summary>The body of a webhook's message, in the form that Standard Webhooks recommends.</summary>
public sealed record WebhookEvent(string Type, DateTimeOffset Timestamp, AlertRow Data);
