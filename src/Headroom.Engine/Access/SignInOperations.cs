using System.Security.Cryptography;
using Headroom.Core.Access;
using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Access;

/// <summary>See <see cref="SignIns"/> and <see cref="ScopeLinks"/>.</summary>
public static class SignInOperations
{
    /// <summary>Gives the link's secret, of which only a hash is stored.</summary>
    public static Operation<string> MakeLink(DateTimeOffset realTime) => Operation.Global(Permission.Operate, platform =>
    {
        var secret = RandomNumberGenerator.GetHexString(32, lowercase: true);
        SignIns.AddLink(platform, Authenticator.Hash(secret), Times.From(realTime));
        return Reply.Created(secret);
    });

    public static Operation<bool> UseLink(string secret, DateTimeOffset realTime) =>
        Operation.Global(Permission.Operate, platform =>
            Reply.Ok(SignIns.UseLink(platform, Authenticator.Hash(secret), Times.From(realTime))));

    /// <summary>The link is <paramref name="address"/> followed by its secret, which no API takes as a token.</summary>
    public static Operation<SignInLinkReply> MakeScopeLink(string scope, SignInLinkRequest request, string address) =>
        Operation.In(scope, Permission.Administer, node =>
        {
            var id = node.Platform.State.NewId();
            var secret = $"{id}_{RandomNumberGenerator.GetHexString(48, lowercase: true)}";
            var link = ScopeLinks.Create(node, id, Authenticator.Hash(secret), Words.Parse<Role>(request.Role, "role"));
            return Reply.Created(new SignInLinkReply(address + secret, link.ExpiresAt!.Value.ToDateTimeOffset()));
        }).Audited("token.create");

    /// <summary>Gives the token that the session is to run under, or null if the link is not valid.</summary>
    public static Operation<Token?> UseScopeLink(string secret) => Operation.Global(Permission.Operate, platform =>
        Reply.Ok(secret.Split('_') is [var id, _] ? ScopeLinks.Use(platform, id, Authenticator.Hash(secret)) : null));

    public static Operation<IReadOnlyList<CookieKey>> Keys() =>
        Operation.Global(Permission.Operate, platform => Reply.Ok<IReadOnlyList<CookieKey>>([.. SignIns.Keys(platform)]));

    public static Operation<Nothing> AddKey(CookieKey key, DateTimeOffset realTime) => Operation.Global(Permission.Operate, platform =>
    {
        SignIns.AddKey(platform, key, Times.From(realTime));
        return Reply.NoContent();
    });
}
