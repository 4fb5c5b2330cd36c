using Headroom.Core.Access;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Budgets;
using Headroom.Core.Calendar;
using Headroom.Core.Changes;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Payments;
using Headroom.Core.Plans;
using Headroom.Core.Policies;
using Headroom.Core.Quotas;
using Headroom.Core.Records;
using Headroom.Core.Requests;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Edits;

/// <summary>Making, changing and deleting scopes.</summary>
public static class ScopeEdits
{
    /// <summary>Makes the scope if it is new, and gives it what <paramref name="edit"/> makes of its stored settings.</summary>
    public static (ScopeNode Node, Change Change) Put(Platform platform, ScopePath path, Func<Scope, Scope> edit)
    {
        var existing = platform.Find(path);
        var old = existing?.Scope ?? new Scope(platform.State.NewId(), path);
        var parent = existing is null && path.Parent is { } above
            ? platform.Find(above) ?? throw Refusal.NotFound("scope", above.Text).AsException()
            : null;
        var scope = edit(old);
        AdminRules.CheckScope(platform.Caller, existing is null, old, scope);
        if (existing is not null && scope == old)
        {
            return (existing, Change.Unchanged);
        }

        Times.Zone(scope.TimeZone);
        if (!path.IsOrganization && (scope.TimeZone is not null || scope.OnExceed is not null))
        {
            var field = scope.TimeZone is null ? "onExceed" : "timeZone";
            throw Refusal.Invalid(field, "is set on the organization, and holds for all its projects").AsException();
        }

        var node = existing ?? Create(platform, parent, old);
        var rezoned = existing is not null && scope.TimeZone != old.TimeZone;
        node.Scope = scope;
        if (rezoned)
        {
            node.Organization.Account.LeaveZone(old.TimeZone);
            Subscriptions.Review(node.Organization);
        }

        Bind(platform, old, scope);
        node.Audit("scope.put", null);
        if (existing is not null)
        {
            Timers.SetNow(node, TimerKind.Review);
        }
        else if (path.IsOrganization)
        {
            PlanCredits.Follow(node.Organization.Account);
        }

        return (node, existing is null ? Change.Created : Change.Updated);
    }

    public static void Delete(ScopeNode node)
    {
        AdminRules.CheckDelete(node);
        if (UseOf(node) is { } use)
        {
            throw Refusal.Conflict($"Scope {node.Path} is still in use: {use}.").AsException();
        }

        node.Audit("scope.delete", null);
        RequestsForMore.WithdrawAll(node);
        Tokens.RevokeAll(node);
        PolicyReviews.List(node, hasPolicies: false);
        Bind(node.Platform, node.Scope, node.Scope with { Namespaces = [] });
        if (node.Parent is null)
        {
            DeleteOrganization(node.Organization);
            return;
        }

        var changes = ProjectReserves.ChangesTo(node, Map<Amount>.Empty);
        CountProject(changes, node.Parent, -1);
        Consequences.OfCounts(changes);
        Resize(node.Organization, -1);
        ScopeRows.Remove(node);
    }

    /// <summary>Frees those of the namespaces that are bound to this path. The caller must also take them off the scope.</summary>
    public static void Unbind(Platform platform, ScopePath path, IEnumerable<string> namespaces)
    {
        foreach (var name in namespaces.Where(name => platform.Shared.Get(NamespaceBinding.Table, name)?.Scope == path))
        {
            platform.Shared.Set(NamespaceBinding.Table, name, null);
        }
    }

    /// <summary>The built-in resource <c>projects</c> counts an organization's direct children.</summary>
    internal static void CountProject(CounterChanges changes, ScopeNode parent, int sign)
    {
        if (parent.Parent is null)
        {
            changes.Add(parent, parent.Catalog.Resource(Resource.Projects.Name), Labels.None, new(Amount.Of(sign), default), parent.Now);
        }
    }

    internal static void Resize(Organization organization, int added)
    {
        var scopes = organization.State.Scopes + added;
        Sizes.Check(scopes, Sizes.ScopesPerOrganization, "scope", "scopes in one organization");
        organization.State = organization.State with { Scopes = scopes };
    }

    internal static void Bind(Platform platform, Scope old, Scope scope)
    {
        if (old.Namespaces == scope.Namespaces && old.Path == scope.Path)
        {
            return;
        }

        Unbind(platform, old.Path, old.Namespaces);
        foreach (var name in scope.Namespaces)
        {
            if (platform.Shared.Get(NamespaceBinding.Table, name) is { } taken)
            {
                throw Refusal.Conflict($"Namespace {name} is already bound to {taken.Scope}.").AsException();
            }

            platform.Shared.Set(NamespaceBinding.Table, name, new NamespaceBinding(scope.Path));
        }
    }

    private static ScopeNode Create(Platform platform, ScopeNode? parent, Scope scope)
    {
        var records = platform.State.Root(scope.Path.Organization.Text);
        if (parent is null)
        {
            records.Set(Scope.Organizations, "", new Marker());
            var state = records.Get(OrganizationState.Table) ?? OrganizationState.Empty;
            var catalog = platform.Catalog;
            state = state with { Reviewed = catalog.Revision, PriceClasses = catalog.PriceClasses, HourlyRules = catalog.HourlyRules };
            records.Set(OrganizationState.Table, "", state);
        }
        else
        {
            var changes = new CounterChanges();
            CountProject(changes, parent, 1);
            var refusal = QuotaCheck.Check(parent.Organization, changes).Refusal
                ?? CreditCheck.Refuse(parent.Organization.Account, changes, [], []);
            if (refusal is not null)
            {
                throw refusal.AsException();
            }

            Consequences.OfCounts(changes);
            Resize(parent.Organization, 1);
        }

        records.Set(Scope.Table, scope.Path.Text, scope);
        return platform.Find(scope.Path)!;
    }

    // What keeps a scope from being deleted, if anything does.
    private static string? UseOf(ScopeNode node)
    {
        if (node.ScanSubtree().Skip(1).Any())
        {
            return "it has projects";
        }

        if (node.ScanClaims().Any())
        {
            return "it has claims";
        }

        if (node.Parent is not null)
        {
            return null;
        }

        var account = node.Organization.Account;
        if (account.Balance != account.Wallet.PlanCredit)
        {
            return $"its balance is {account.Balance}";
        }

        if (AutomaticPayments.FindPayable(node.Organization) is { } payment)
        {
            return $"its payment {payment.ProviderId} is still open";
        }

        return node.Organization.FindPaidSubscription() is { } paid ? $"its subscription {paid.Id} is still being paid for" : null;
    }

    // Its logs and invoices stay, under an id that no later organization of its name will have.
    private static void DeleteOrganization(Organization organization)
    {
        if (organization.Account.IsOpen)
        {
            Ledger.Post(organization.Account);
            PlanCredits.End(organization.Account);
            InvoiceClosing.Close(organization.Account);
        }

        organization.Platform.Audit("scope.delete", organization.Name.Text);
        ScopeRows.Remove(organization.Root);
        organization.Records.Set(Scope.Organizations, "", null);
        organization.Records.Set(AccountState.Table, "", null);
        organization.Records.Set(CreditHistory.Table, "", null);
        organization.State = OrganizationState.Empty with { Version = organization.State.Version, Sequence = organization.State.Sequence };
        organization.IsDeleted = true;
    }
}
