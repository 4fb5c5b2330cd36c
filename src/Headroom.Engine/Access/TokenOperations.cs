using System.Security.Cryptography;
using Headroom.Core.Access;
using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Access;

public static class TokenOperations
{
    public static Operation<TokenReply> Create(TokenRequest request) => Operation.Global(Permission.Administer, platform =>
    {
        var role = Words.Parse<Role>(request.Role, "role");
        var tooWide = Refusal.Forbidden("An admin can't make a token wider than its own.");
        var scope = request.Scope is null ? null : platform.Visible(request.Scope, outside: tooWide);
        var id = platform.State.NewId();
        var secret = Authenticator.NewSecret(id);
        var signingKey = request.Signing == true ? RandomNumberGenerator.GetHexString(64, lowercase: true) : null;
        var description = Names.Text(request.Description, "description");
        var token = Tokens.Create(platform, scope, new(id, Authenticator.Hash(secret), role, description)
        {
            SigningKey = signingKey,
            ExpiresAt = Times.From(request.ExpiresAt, "expiresAt"),
            Define = request.Define,
        });
        return Reply.Created(Show(token) with { Token = secret, SecretKey = signingKey });
    }).Audited("token.create").Needing((_, _) => PermissionOver(request.Role, request.Scope));

    public static Operation<Page<TokenReply>> List(Paging paging, ScopePath? within = null) =>
        Operation.Global(Permission.Administer, platform =>
        {
            bool IsWithin(Token token) => within is not { } tree || (token.Scope is { } scope && tree.Contains(scope));
            return paging.Take(Tokens.List(platform, paging.After).Where(IsWithin), token => token.Id, Show);
        }).Slow();

    public static Operation<Nothing> Revoke(string id) => Operation.Global(Permission.Administer, platform =>
    {
        Tokens.Revoke(platform, Tokens.Find(platform, id) ?? throw Refusal.NotFound("token", id).AsException());
        return Reply.NoContent();
    }).Audited("token.revoke", id).Needing((platform, _) =>
        Tokens.Find(platform, id) is { } token ? PermissionOver(token.Role.Word(), token.Scope?.Text) : Permission.Administer);

    public static Operation<CallerReply> WhoAmI() => Operation.Global(Permission.Read, platform =>
    {
        var caller = platform.Caller;
        return Reply.Ok(new CallerReply(caller.Name, caller.Role.Word(), caller.Scope?.Text, platform.Now.ToDateTimeOffset()));
    });

    /// <summary>
    /// What a token's requests are signed with, or null. It is for the code that checks signatures, and no route gives it.
    /// </summary>
    public static Operation<string?> SigningKey(string apiKey) =>
        Operation.Global(Permission.Operate, platform =>
            Reply.Ok(Tokens.Find(platform, apiKey)?.SigningKey is { } stored ? platform.Reveal(stored) : null));

    private static Permission PermissionOver(string role, string? scope) =>
        scope is not null && (role == Role.Viewer.Word() || role == Role.Admin.Word()) ? Permission.Administer : Permission.Operate;

    private static TokenReply Show(Token token) =>
        new(token.Id, token.Role.Word(), token.Scope?.Text, token.Description, token.Created.ToDateTimeOffset(), token.CreatedBy)
        {
            ApiKey = token.SigningKey is null ? null : token.Id,
            ExpiresAt = token.ExpiresAt?.ToDateTimeOffset(),
            Define = token.CannotDefine ? false : null,
        };
}
