using System.Text.Json;
using Claim = System.Security.Claims.Claim;

namespace Headroom.Server.Access;

/// <summary>
/// Makes a caller of the claims that a provider has signed, for bearer tokens and browser sign-ins alike. Whatever is
/// missing or ambiguous gives no access: a claim that the provider forgot must never widen what its subject may do.
/// </summary>
public sealed class OidcCallers(OidcSettings settings)
{
    /// <summary>The scope claim's value for a role that holds in every organization.</summary>
    public const string Everywhere = "*";

    private static readonly Role[] Precedence = [Role.Operator, Role.Admin, Role.Service, Role.Viewer];

    /// <summary>Gives the caller, or why there is none. The claims must have the names that the provider gave them.</summary>
    public (Caller? Caller, Refusal? Refusal) Map(IEnumerable<Claim> claims)
    {
        List<Claim> all = [.. claims];
        var (given, scopes) = (Values(all, settings.RoleClaim), Values(all, settings.ScopeClaim));
        List<Role> roles = [.. Precedence.Where(role => ValuesThatGive(role).Any(given.Contains))];
        var name = Values(all, settings.NameClaim).Concat(Values(all, "sub")).FirstOrDefault();
        if (name is null || roles.Count == 0)
        {
            return Refuse(name is null ? "names no subject" : $"gives no role in its claim {settings.RoleClaim}");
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

    private static (Caller?, Refusal?) InScope(string name, List<Role> roles, ScopePath scope) => roles is [Role.Operator]
        ? Refuse("gives the role operator together with a scope, and an operator has none")
        : (new Caller(name, roles.First(role => role != Role.Operator), scope), null);

    private static (Caller?, Refusal?) Refuse(string fault) => (null, Refusal.Forbidden($"The provider's token {fault}."));

    // A name may itself hold dots, as a URL does, so it is tried whole before it is taken for a path.
    private static List<string> Values(List<Claim> claims, string name)
    {
        var path = name.Split('.');
        var values = claims.Exists(claim => claim.Type == name)
            ? claims.Where(claim => claim.Type == name).Select(claim => claim.Value)
            : claims.Where(claim => claim.Type == path[0] && claim.ValueType == "JSON")
                .SelectMany(claim => Within(JsonElement.Parse(claim.Value), path[1..]));
        return [.. values.Distinct()];
    }

    private static IEnumerable<string> Within(JsonElement json, string[] path) => (json.ValueKind, path) switch
    {
        (JsonValueKind.Array, _) => json.EnumerateArray().SelectMany(item => Within(item, path)),
        (_, []) => [json.ToString()],
        (JsonValueKind.Object, [var first, .. var rest]) when json.TryGetProperty(first, out var inner) => Within(inner, rest),
        _ => [],
    };

    private string[] ValuesThatGive(Role role) => settings.Roles.Count == 0
        ? [role.Word()]
        : settings.Roles.GetValueOrDefault(role.Word(), "")
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
