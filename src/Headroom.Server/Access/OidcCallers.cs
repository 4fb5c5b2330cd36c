using System.Buffers.Text;
using System.Text.Json;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Microsoft.IdentityModel.JsonWebTokens;

namespace Headroom.Server.Access;

/// <summary>
/// Turns the claims that a provider has signed into a caller, for bearer tokens and browser sign-ins alike. A missing or ambiguous claim
/// gives no access, so that an omission by the provider never widens what its subject may do.
/// </summary>
public sealed class OidcCallers(OidcSettings settings)
{
    /// <summary>The scope claim's value for a role that holds in every organization.</summary>
    public const string Everywhere = "*";

    private static readonly Role[] Precedence = [Role.Operator, Role.App, Role.Admin, Role.Service, Role.Viewer];

    /// <summary>Gives the caller of a token that has been validated, or why there is none.</summary>
    public (Caller? Caller, Refusal? Refusal) Map(JsonWebToken token)
    {
        // The library's list of claims does not distinguish a string from a list of one string, so the payload itself is read.
        var payload = JsonElement.Parse(Base64Url.DecodeFromChars(token.EncodedPayload));
        var given = TokenClaims.Values(payload, settings.RoleClaim, splitAtSpaces: settings.SplitsRoles);
        var scopes = TokenClaims.Values(payload, settings.ScopeClaim);
        List<Role> roles = [.. Precedence.Where(role => ValuesThatGive(role).Any(given.Contains))];
        var name = new[] { settings.NameClaim, "sub" }
            .SelectMany(claim => TokenClaims.Values(payload, claim))
            .FirstOrDefault(value => value.Length > 0);
        if (name is null)
        {
            return Refuse("names no subject");
        }

        if (roles.Count == 0)
        {
            var couldSplit = !given.SequenceEqual(TokenClaims.Values(payload, settings.RoleClaim, splitAtSpaces: true));
            var hint = couldSplit ? "; if that is a list with spaces between its values, set HEADROOM_OIDC__SPLIT_ROLES=true" : "";
            return Refuse($"gives no role in its claim {settings.RoleClaim}{hint}");
        }

        name = $"oidc:{name[..Math.Min(name.Length, Names.MaxLength)]}";
        return scopes switch
        {
            [Everywhere] => (new(name, roles[0]), null),
            [] when roles[0] == Role.Operator => (new(name, Role.Operator), null),
            [var text] when ScopePath.TryParse(text) is { } scope => InScope(name, roles, scope),
            _ => Refuse($"must name one scope in its claim {settings.ScopeClaim}, or \"{Everywhere}\" for all"),
        };
    }

    private static (Caller?, Refusal?) InScope(string name, List<Role> roles, ScopePath scope) =>
        roles.FindAll(role => role is not (Role.Operator or Role.App)) is [var strongest, ..]
            ? (new Caller(name, strongest, scope), null)
            : Refuse($"gives the role {roles[0].Word()} together with a scope, and an {roles[0].Word()} has none");

    private static (Caller?, Refusal?) Refuse(string fault) => (null, Refusal.Forbidden($"The provider's token {fault}."));

    // A provider may already call something else "app", so that role is given only by values that a setting names.
    private string[] ValuesThatGive(Role role) => settings.Roles.Count == 0 && role != Role.App
        ? [role.Word()]
        : settings.Roles.GetValueOrDefault(role.Word(), "")
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
