using System.ComponentModel.DataAnnotations;
using Headroom.Core.Scopes;

namespace Headroom.Server.Access;

/// <summary>The section <c>Oidc</c>: whose JWTs are accepted, and how their claims are read.</summary>
public sealed class OidcSettings : IValidatableObject
{
    public const string Section = "Oidc";
    private const string DefaultRoleClaim = "headroom_role";

    /// <summary>The provider's issuer URL. Without it no JWT is accepted.</summary>
    public string? Authority { get; set; }

    /// <summary>What a token's <c>aud</c> must hold, so that one made for another service is of no use here.</summary>
    public string? Audience { get; set; }

    /// <summary>The console's client id at the provider. If it is set, the sign-in page offers single sign-on.</summary>
    public string? ClientId { get; set; }

    /// <summary>Left out for a public client.</summary>
    public string? ClientSecret { get; set; }

    /// <summary>The OAuth scopes that the console asks for, separated by spaces.</summary>
    public string Scopes { get; set; } = "openid profile";

    /// <summary>A claim's name, or a path into one such as <c>realm_access.roles</c>.</summary>
    [Required]
    public string RoleClaim { get; set; } = DefaultRoleClaim;

    /// <summary>
    /// Whether a role claim that is one text holds several values with spaces between them. By default only the claims that can't
    /// hold a group's name do, since the group "Former Admins" must not be taken for "Admins".
    /// </summary>
    public bool? SplitRoles { get; set; }

    /// <inheritdoc cref="RoleClaim"/>
    [Required]
    public string ScopeClaim { get; set; } = "headroom_scope";

    /// <summary>What the audit log calls the caller.</summary>
    [Required]
    public string NameClaim { get; set; } = "sub";

    /// <summary>
    /// For each role, the provider's values that grant it, separated by commas. If any is set, the roles' own names no longer grant
    /// anything.
    /// </summary>
    public Dictionary<string, string> Roles { get; } = new(StringComparer.OrdinalIgnoreCase);

    internal bool SplitsRoles => SplitRoles ?? RoleClaim is DefaultRoleClaim or "scope" or "scp";

    /// <summary>Keys that came over plain HTTP could be anyone's, unless they came from this machine.</summary>
    public static bool IsTrustworthy(string? address) =>
        Uri.TryCreate(address, UriKind.Absolute, out var url) && url is { Scheme: "https" } or { Scheme: "http", IsLoopback: true };

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if ((Authority ?? Audience ?? ClientId) is not null && !IsTrustworthy(Authority))
        {
            yield return new("Authority must be the provider's https:// address.");
        }

        if (Authority is not null && string.IsNullOrWhiteSpace(Audience))
        {
            yield return new("Audience is required, or every token of the provider would be accepted.");
        }

        foreach (var name in Roles.Keys.Except(Enum.GetNames<Role>(), StringComparer.OrdinalIgnoreCase))
        {
            yield return new($"Roles has {name}, but the roles are viewer, service, admin, app and operator.");
        }
    }
}
