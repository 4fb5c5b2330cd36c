using Headroom.Core.Audit;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Access;

/// <summary>
/// Links that sign a person in to one scope's console. Each is stored as a token, so it and its session can be revoked, follow the
/// scope when that moves, and end when it is deleted.
/// </summary>
public static class ScopeLinks
{
    public static readonly Duration LinkLife = Duration.FromMinutes(15);
    public static readonly Duration SessionLife = Duration.FromHours(8);

    public static Token Create(ScopeNode scope, string id, string hash, Role role)
    {
        Invalid.ThrowIf(role is not (Role.Viewer or Role.Admin), "role", "must be viewer or admin");
        var (platform, terms) = (scope.Platform, new LinkTerms(scope.Platform.Caller.ExpiresAt));
        var order = new TokenOrder(id, hash, role, "Sign-in link") { ExpiresAt = End(platform, terms, LinkLife), Link = terms };
        return Tokens.Create(platform, scope, order);
    }

    /// <summary>Turns a link into a session. That erases its hash, so it works only once. Null if the link is not valid.</summary>
    public static Token? Use(Platform platform, string id, string hash)
    {
        if (Tokens.Find(platform, id) is not { Link: { } terms, Scope: { } path } link
            || link.Hash != hash || link.HasExpired(platform.Now))
        {
            return null;
        }

        var scope = platform.Find(path)!;
        var session = link with { Hash = "", Description = "Console session", ExpiresAt = End(platform, terms, SessionLife) };
        Tokens.Store(platform, scope, session);
        scope.Audit("token.sign-in", id, reason: link.Role.Word(), actor: link.Caller.Name);
        return session;
    }

    private static Instant End(Platform platform, LinkTerms terms, Duration life) =>
        Instant.Min(platform.Now + life, terms.MakerExpiresAt ?? Instant.MaxValue);
}
