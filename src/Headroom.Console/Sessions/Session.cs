using System.Security.Cryptography;
using System.Text;

namespace Headroom.WebConsole.Sessions;

/// <summary>
/// The identity that a browser has signed in with. It holds none of the user's secrets, and the engine checks it for every operation.
/// </summary>
public sealed record Session
{
    public static readonly TimeSpan Life = Core.Access.ScopeLinks.SessionLife.ToTimeSpan();

    public string Id { get; init; } = RandomNumberGenerator.GetHexString(16);

    public string? TokenId { get; init; }

    /// <summary>The hash of the configured operator's token, so that the session ends when that token changes.</summary>
    public string? AdminHash { get; init; }

    public OidcUser? Person { get; init; }

    public static Session Of(Caller caller) => new() { Person = new(caller.Name, caller.Role, caller.Scope?.Text) };

    public static Session OfAdmin(HeadroomEngine engine) => new() { AdminHash = HashOf(engine) };

    /// <summary>Null if the engine does not know the token.</summary>
    public static async Task<Session?> OfTokenAsync(HeadroomEngine engine, string secret)
    {
        var credential = Credential.Bearer(secret);
        var reply = await engine.RunAsync(credential, TokenOperations.WhoAmI());
        if (reply.Problem?.Code == ProblemCodes.Unauthenticated)
        {
            return null;
        }

        if (reply.Value.Name.Split(':', 2) is ["token", var id])
        {
            return new() { TokenId = id };
        }

        return engine.IsAdminToken(credential) ? OfAdmin(engine) : null;
    }

    public Credential CredentialFor(HeadroomEngine engine) => this switch
    {
        { TokenId: { } id } => Credential.OfToken(id),
        { Person: { } person } =>
            Credential.Verified(new(person.Name, person.Role, person.Scope is null ? null : ScopePath.Parse(person.Scope))),
        _ => Credential.Bearer(AdminHash == HashOf(engine) ? engine.Options.AdminToken : null),
    };

    private static string HashOf(HeadroomEngine engine) =>
        Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(engine.Options.AdminToken ?? "")));
}

/// <summary>A user who has signed in through the OIDC provider.</summary>
public sealed record OidcUser(string Name, Role Role, string? Scope);
