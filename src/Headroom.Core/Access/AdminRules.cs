using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Access;

/// <summary>
/// An admin can do nothing that raises what its own scope may have, nor undo what was set from above it. One without a
/// scope is the admin of every organization. An app may do more to scopes and accounts, and makes only tokens that have a scope.
/// </summary>
public static class AdminRules
{
    /// <summary>What to note on a grant or policy that the caller makes here: its scope's id, or null for an operator.</summary>
    public static string? Origin(ScopeNode node) => node.Platform.Caller.IsOperator ? null : Home(node).Id;

    public static void CheckGrant(ScopeNode node, Grant? existing, GrantMode mode)
    {
        if (existing is not null)
        {
            CheckOrigin(node, existing.MadeFrom, $"Grant {existing.Name}");
        }

        var isBelowHome = Home(node).Id != node.Id;
        const string Otherwise = "On its own scope an admin may set only grants of mode cap. An operator sets the others.";
        Require(node.Platform.Caller, isBelowHome || mode == GrantMode.Cap, Otherwise);
    }

    /// <summary>Refuses a change to something made by an operator or from a higher scope.</summary>
    public static void CheckOrigin(ScopeNode node, string? madeFrom, string what) =>
        Require(node.Platform.Caller, MayChange(node, madeFrom), $"{what} was made by an operator or from a higher scope.");

    /// <summary>Whether the caller is an operator, or its scope holds the one that a grant or policy was made from.</summary>
    public static bool MayChange(ScopeNode node, string? madeFrom)
    {
        var home = Home(node);
        var own = false;
        for (var at = node; at is not null && home.Path.Contains(at.Path); at = at.Parent)
        {
            own |= at.Id == madeFrom;
        }

        return own || node.Platform.Caller.IsOperator;
    }

    public static void CheckScope(Caller caller, bool isNew, Scope old, Scope edited)
    {
        var rest = edited with { DisplayName = old.DisplayName, TimeZone = old.TimeZone };
        Require(caller, rest == old, "Only an operator sets onExceed and namespaces.");
        RequireUnlessApp(caller, !isNew || !edited.Path.IsOrganization, "Only an app or an operator makes organizations.");
        RequireUnlessApp(caller, edited.TimeZone == old.TimeZone, "Only an app or an operator sets timeZone.");
    }

    public static void CheckDelete(ScopeNode node)
    {
        var caller = node.Platform.Caller;
        Require(caller, node.Scope.Namespaces.Count == 0, $"An operator has bound namespaces to {node.Path}, so only one can delete it.");
        if (caller.Role == Role.App)
        {
            return;
        }

        Require(caller, Home(node).Id != node.Id, "An admin can't delete its own scope. An app or an operator can.");
        foreach (var grant in node.Scope.Grants.Values)
        {
            CheckOrigin(node, grant.MadeFrom, $"Grant {grant.Name} of {node.Path}");
        }

        foreach (var policy in node.Scope.Policies.Values)
        {
            CheckOrigin(node, policy.MadeFrom, $"Policy {policy.Name} of {node.Path}");
        }
    }

    public static void CheckAccount(Caller caller, bool changesEnforcement, bool changesCollection)
    {
        RequireUnlessApp(caller, !changesEnforcement, "Only an app or an operator sets enforce and pauseWhenLocked.");
        RequireUnlessApp(caller, !changesCollection, "Only an app or an operator sets collect.");
    }

    /// <summary>For making a token and for revoking one.</summary>
    public static void CheckToken(Caller caller, Role role, ScopePath? scope)
    {
        Require(caller, role is Role.Viewer or Role.Admin, $"Only an operator manages {role.Word()} tokens.");
        Require(caller, caller.Role != Role.App || scope is not null, "An app manages only tokens with a scope. An operator may.");
        Require(caller, scope is { } path ? caller.Sees(path) : caller.Scope is null, "An admin can't make a token wider than its own.");
    }

    public static void Require(Caller caller, bool allowed, string otherwise)
    {
        if (!allowed && !caller.IsOperator)
        {
            throw Refusal.Forbidden(otherwise).AsException();
        }
    }

    private static void RequireUnlessApp(Caller caller, bool allowed, string otherwise) =>
        Require(caller, allowed || caller.Role == Role.App, otherwise);

    // The caller's own scope, among the node and its ancestors.
    private static ScopeNode Home(ScopeNode node)
    {
        while (node.Parent is not null && node.Path != node.Platform.Caller.Scope)
        {
            node = node.Parent;
        }

        return node;
    }
}
