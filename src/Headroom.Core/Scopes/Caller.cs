using Headroom.Core.Values;

namespace Headroom.Core.Scopes;

public enum Role
{
    Viewer,
    Service,
    Admin,
    Operator,
    App,
}

/// <summary>What a request needs its caller to be allowed.</summary>
public enum Permission
{
    /// <summary>Every role.</summary>
    Read,

    /// <summary>Read what spans organizations: any role without a scope.</summary>
    ReadAll,

    /// <summary>Claim, release, reconcile and record usage.</summary>
    Claim,

    /// <summary>Define resources: a service without a scope, unless its token was made not to.</summary>
    Register,

    /// <summary>What an admin does, within the rules for admins.</summary>
    Manage,

    /// <summary>Scopes, accounts, tokens and sign-in links: an admin or an app, each within its rules.</summary>
    Administer,

    /// <summary>Make and delete organizations, and set their subscriptions and credit: an app.</summary>
    Provision,

    /// <summary>Only an operator.</summary>
    Operate,
}

/// <summary>Who is asking. <paramref name="Name"/> is what the audit log shows. Without a scope the role holds everywhere.</summary>
public sealed record Caller(string Name, Role Role, ScopePath? Scope = null)
{
    /// <summary>Headroom itself: its timers, and its adapters once they have authenticated an outside system.</summary>
    public static Caller System { get; } = new("system", Role.Operator);

    /// <summary>Nothing that it makes works beyond this time.</summary>
    public Instant? ExpiresAt { get; init; }

    /// <summary>Its token was made with <c>define: false</c>.</summary>
    public bool CannotDefine { get; init; }

    public bool IsOperator => Role == Role.Operator;

    public bool Sees(ScopePath path) => Scope?.Contains(path) ?? true;

    /// <summary>The table of who may do what. Every request passes through it.</summary>
    public bool May(Permission permission) => IsOperator || permission switch
    {
        Permission.Read => true,
        Permission.ReadAll => Scope is null,
        Permission.Claim => Role is Role.Service or Role.App,
        Permission.Register => Role == Role.Service && Scope is null && !CannotDefine,
        Permission.Manage => Role == Role.Admin,
        Permission.Administer => Role is Role.Admin or Role.App,
        Permission.Provision => Role == Role.App,
        _ => false,
    };

    /// <summary>Null if the caller has the permission. The refusal names who has <paramref name="wouldNeed"/>, if that is given.</summary>
    public Refusal? Refuse(Permission permission, Permission? wouldNeed = null)
    {
        if (May(permission))
        {
            return null;
        }

        var needed = (wouldNeed ?? permission) switch
        {
            Permission.ReadAll => "a token without a scope",
            Permission.Claim => "a service or app token",
            Permission.Register when CannotDefine => "a service token without a scope that was not made with define: false",
            Permission.Register => "a service token without a scope",
            Permission.Manage => "an admin token",
            Permission.Administer => "an admin or app token",
            Permission.Provision => "an app or operator's token",
            _ => "an operator's token",
        };
        return Refusal.Forbidden($"This needs {needed}; this one has the role {Role.Word()}{(Scope is null ? "" : $" in {Scope}")}.");
    }
}
