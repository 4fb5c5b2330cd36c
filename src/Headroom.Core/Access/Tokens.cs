using Headroom.Core.Audit;
using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Access;

/// <summary>A token as it is stored: the hash of its secret, never the secret.</summary>
public sealed record Token(string Id, string Hash, Role Role, ScopePath? Scope, Instant Created, string CreatedBy)
{
    /// <summary>By scope id and token id.</summary>
    public static Table<TokenOfScope> OfScopes { get; } = new(12);

    /// <summary>Under the shared root, by id.</summary>
    public static Table<Token> Table { get; } = new(2) { Cached = true, Unversioned = true };

    public string? Description { get; init; }

    /// <summary>For a client that signs its requests. Checking takes the key itself, so this is one of the <see cref="Secrets"/>.</summary>
    public string? SigningKey { get; init; }

    public Instant? ExpiresAt { get; init; }

    /// <inheritdoc cref="Caller.CannotDefine"/>
    public bool CannotDefine { get; init; }

    /// <summary>Set if it stands for a sign-in link, and then for the session that the link began.</summary>
    public LinkTerms? Link { get; init; }

    public Caller Caller =>
        new($"token:{Id}", Role, Scope) { ExpiresAt = Link is null ? ExpiresAt : Link.MakerExpiresAt, CannotDefine = CannotDefine };

    public bool HasExpired(Instant now) => ExpiresAt <= now;
}

/// <summary>A scope's note of one of its tokens. It repeats the expiry, so that expired tokens are found without reading each.</summary>
public sealed record TokenOfScope(Instant? ExpiresAt = null);

/// <summary>A session, and whatever is made in it, ends no later than the token that made its link.</summary>
public sealed record LinkTerms(Instant? MakerExpiresAt);

/// <summary>A token as it is asked for.</summary>
public sealed record TokenOrder(string Id, string Hash, Role Role, string? Description)
{
    public string? SigningKey { get; init; }

    public Instant? ExpiresAt { get; init; }

    public bool? Define { get; init; }

    internal LinkTerms? Link { get; init; }
}

/// <summary>Tokens belong to a scope's identity: they follow it when it moves, and die when it is deleted.</summary>
public static class Tokens
{
    /// <summary>Also removes the scope's expired tokens, so that short-lived ones never fill its allowance.</summary>
    public static Token Create(Platform platform, ScopeNode? scope, TokenOrder order)
    {
        Check(platform, scope, order);
        var token = new Token(order.Id, order.Hash, order.Role, scope?.Path, platform.Now, platform.Caller.Name)
        {
            Description = order.Description,
            SigningKey = order.SigningKey is null ? null : platform.Conceal(order.SigningKey),
            ExpiresAt = order.ExpiresAt ?? platform.Caller.ExpiresAt,
            CannotDefine = order.Define == false,
            Link = order.Link,
        };
        if (scope is not null)
        {
            var isExpired = scope.ScanRows(Token.OfScopes)
                .ToLookup(row => row.Record.ExpiresAt <= platform.Now, row => scope.IdIn(row.Key));
            Remove(scope, isExpired[true]);
            Sizes.Check(isExpired[false].Count() + 1, Sizes.TokensPerScope, "scope", "tokens on one scope");
        }

        Store(platform, scope, token);
        Audit(platform, scope, "token.create", token);
        return token;
    }

    public static Token? Find(Platform platform, string id) =>
        Names.IsId(id) && platform.Shared.Get(Token.Table, id) is { } token && IsVisible(platform.Caller, token) ? token : null;

    public static IEnumerable<Token> List(Platform platform, string? after) => platform.Shared
        .Scan(Token.Table, default(KeyRange).After(after))
        .Select(row => row.Record)
        .Where(token => IsVisible(platform.Caller, token));

    public static void Revoke(Platform platform, Token token)
    {
        AdminRules.CheckToken(platform.Caller, token.Role, token.Scope);
        var scope = token.Scope is { } path ? platform.Find(path) : null;
        platform.Shared.Set(Token.Table, token.Id, null);
        scope?.Records.Set(Token.OfScopes, scope.Key(token.Id), null);
        Audit(platform, scope, "token.revoke", token);
    }

    internal static void Store(Platform platform, ScopeNode? scope, Token token)
    {
        platform.Shared.Set(Token.Table, token.Id, token);
        scope?.Records.Set(Token.OfScopes, scope.Key(token.Id), new TokenOfScope(token.ExpiresAt));
    }

    internal static void RevokeAll(ScopeNode scope) => Remove(scope, IdsOf(scope));

    internal static void Follow(ScopeNode moved)
    {
        var shared = moved.Platform.Shared;
        IdsOf(moved).ForEach(id => shared.Set(Token.Table, id, shared.Get(Token.Table, id)! with { Scope = moved.Path }));
    }

    private static void Check(Platform platform, ScopeNode? scope, TokenOrder order)
    {
        AdminRules.CheckToken(platform.Caller, order.Role, scope?.Path);
        if (platform.Caller.ExpiresAt is { } end && order.ExpiresAt > end)
        {
            throw Refusal.Forbidden($"This token expires at {end.Show()}, and can't make one that lasts longer.").AsException();
        }

        Invalid.ThrowIf(order.Role is Role.Operator or Role.App && scope is not null, "scope", $"an {order.Role.Word()} has no scope");
        Invalid.ThrowIf(order.ExpiresAt <= platform.Now, "expiresAt", "must be in the future");
        Invalid.ThrowIf(order.Define is not null && order.Role != Role.Service, "define", "is only for a service token");
        Invalid.ThrowIf(order.Define == true && scope is not null, "define", "a token with a scope can't register resources");
    }

    private static void Remove(ScopeNode scope, IEnumerable<string> ids)
    {
        foreach (var id in ids)
        {
            scope.Platform.Shared.Set(Token.Table, id, null);
            scope.Records.Set(Token.OfScopes, scope.Key(id), null);
        }
    }

    private static bool IsVisible(Caller caller, Token token) => token.Scope is { } path ? caller.Sees(path) : caller.Scope is null;

    private static List<string> IdsOf(ScopeNode scope) => [.. scope.ScanRows(Token.OfScopes).Select(row => scope.IdIn(row.Key))];

    private static void Audit(Platform platform, ScopeNode? scope, string action, Token token)
    {
        if (scope is null)
        {
            platform.Audit(action, token.Id, subjectName: token.Description);
        }
        else
        {
            scope.Audit(action, token.Id, reason: token.Role.Word(), subjectName: token.Description);
        }
    }
}
