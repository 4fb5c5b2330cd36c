using Headroom.Core.Audit;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Access;

/// <summary>A token as it is stored: the hash of its secret, never the secret.</summary>
public sealed record Token(string Id, string Hash, Role Role, ScopePath? Scope, Instant Created, string CreatedBy)
{
    /// <summary>By scope id and token id.</summary>
    public static Table<Marker> OfScopes { get; } = new(12);

    /// <summary>Under the shared root, by id.</summary>
    public static Table<Token> Table { get; } = new(2) { Cached = true, Unversioned = true };

    public string? Description { get; init; }

    /// <summary>For a client that signs its requests. Checking takes the key itself, so this is one of the <see cref="Secrets"/>.</summary>
    public string? SigningKey { get; init; }

    public Caller Caller => new($"token:{Id}", Role, Scope);
}

/// <summary>Tokens belong to a scope's identity: they follow it when it moves, and die when it is deleted.</summary>
public static class Tokens
{
    public static Token Create(
        Platform platform, string id, string hash, Role role, ScopeNode? scope, string? description, string? signingKey = null)
    {
        AdminRules.CheckToken(platform.Caller, role, scope?.Path);
        if (role == Role.Operator && scope is not null)
        {
            throw Refusal.Invalid("scope", "an operator has no scope").AsException();
        }

        var token = new Token(id, hash, role, scope?.Path, platform.Now, platform.Caller.Name)
        {
            Description = description,
            SigningKey = signingKey is null ? null : platform.Conceal(signingKey),
        };
        platform.Shared.Set(Token.Table, id, token);
        if (scope is not null)
        {
            scope.Records.Set(Token.OfScopes, scope.Key(id), new Marker());
            Sizes.Check(IdsOf(scope).Count, Sizes.TokensPerScope, "scope", "tokens on one scope");
        }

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

    internal static void RevokeAll(ScopeNode scope)
    {
        foreach (var id in IdsOf(scope))
        {
            scope.Platform.Shared.Set(Token.Table, id, null);
            scope.Records.Set(Token.OfScopes, scope.Key(id), null);
        }
    }

    internal static void Follow(ScopeNode moved)
    {
        var shared = moved.Platform.Shared;
        IdsOf(moved).ForEach(id => shared.Set(Token.Table, id, shared.Get(Token.Table, id)! with { Scope = moved.Path }));
    }

    private static bool IsVisible(Caller caller, Token token) => token.Scope is { } path ? caller.Sees(path) : caller.Scope is null;

    private static List<string> IdsOf(ScopeNode scope) => [.. scope.ScanRows(Token.OfScopes).Select(row => scope.IdIn(row.Key))];

    private static void Audit(Platform platform, ScopeNode? scope, string action, Token token)
    {
        if (scope is null)
        {
            platform.Audit(action, token.Id);
        }
        else
        {
            scope.Audit(action, token.Id, reason: token.Role.Word());
        }
    }
}
