namespace Headroom.Contracts;

/// <summary>Asks for a link that signs a person in to one scope's console.</summary>
public sealed record SignInLinkRequest
{
    /// <summary><c>viewer</c> or <c>admin</c>.</summary>
    public required string Role { get; init; }
}

/// <summary>A link that works once, and only before <paramref name="ExpiresAt"/>.</summary>
public sealed record SignInLinkReply(string Url, DateTimeOffset ExpiresAt);
