namespace Headroom.Contracts;

/// <summary>Asks for a token.</summary>
public sealed record TokenRequest
{
    /// <summary><c>viewer</c>, <c>service</c>, <c>admin</c>, <c>app</c> or <c>operator</c>.</summary>
    public required string Role { get; init; }

    /// <summary>The scope in which it is valid. If omitted, it is valid everywhere.</summary>
    public string? Scope { get; init; }

    /// <summary>What it is for.</summary>
    public string? Description { get; init; }

    /// <summary>Also make a pair of keys for CloudStack's signed requests.</summary>
    public bool? Signing { get; init; }

    /// <summary>When it stops working. If omitted, that is when the token that makes it does, if ever.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>False keeps a <c>service</c> token from registering resources.</summary>
    public bool? Define { get; init; }
}

/// <summary>A token. Its secret is shown once, when it is made.</summary>
public sealed record TokenReply(string Id, string Role, string? Scope, string? Description, DateTimeOffset CreatedAt, string CreatedBy)
{
    /// <summary>The secret, to send as <c>Authorization: Bearer</c>.</summary>
    public string? Token { get; init; }

    /// <summary>Names a signing token in CloudStack's requests.</summary>
    public string? ApiKey { get; init; }

    /// <summary>Signs those requests. Like the secret, it is shown once.</summary>
    public string? SecretKey { get; init; }

    /// <summary>When it stops working, if it does.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>False if it was made so that it can't register resources.</summary>
    public bool? Define { get; init; }
}

/// <summary>The caller as the server has identified it, and the server's time.</summary>
public sealed record CallerReply(string Name, string Role, string? Scope, DateTimeOffset Now);

/// <summary>The time of a server that runs with <c>--test-clock</c>.</summary>
public sealed record TestClockRequest
{
    /// <summary>The new time, which is not before the current one.</summary>
    public required DateTimeOffset Now { get; init; }
}
