namespace Headroom.Engine.Access;

/// <summary>
/// What a request offers as proof of who is asking. It is checked in the batch that decides, so a revocation binds at once.
/// </summary>
public readonly record struct Credential
{
    /// <summary>Headroom itself.</summary>
    public static Credential System { get; } = Verified(Caller.System);

    internal string? Secret { get; private init; }

    internal string? TokenId { get; private init; }

    internal Caller? Caller { get; private init; }

    internal Refusal? Refusal { get; private init; }

    /// <summary>A token's secret, or null if the request had none.</summary>
    public static Credential Bearer(string? secret) => new() { Secret = secret };

    /// <summary>A stored token whose holder a face has already verified, by a signature or a session. It must still exist.</summary>
    public static Credential OfToken(string id) => new() { TokenId = id };

    /// <summary>A caller that a face has verified itself, such as the subject of a JWT.</summary>
    public static Credential Verified(Caller caller) => new() { Caller = caller };

    /// <summary>What a face has turned down, or could not check. Every operation is answered with this refusal.</summary>
    public static Credential Refused(Refusal refusal) => new() { Refusal = refusal };

    public override string ToString() => nameof(Credential);
}
