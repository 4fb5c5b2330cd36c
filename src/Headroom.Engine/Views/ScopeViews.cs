using Headroom.Core.Access;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.History;
using Headroom.Core.Quotas;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Statements;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;
using Headroom.Engine.Limits;
using Headroom.Engine.Plans;

namespace Headroom.Engine.Views;

/// <summary>
/// The data for the header of a scope's pages. The subscription and the balance are left out for a caller who can't see the organization.
/// </summary>
public sealed record ScopeHeading(ScopePath Path, string Title, DateTimeZone Zone, SubscriptionReply? Subscription, bool IsLowOnCredit);

public sealed record ScopeQuotas(ScopePath Path, string? DisplayName, IReadOnlyList<QuotaRow> Quotas);

/// <summary>The names of a scope's grants and policies that were set from above the caller, who therefore can't change them.</summary>
public sealed record SetFromAbove(IReadOnlyList<string> Grants, IReadOnlyList<string> Policies);

public sealed record BalancePoint(DateTimeOffset Time, Quantity Balance);

/// <summary>Reads that gather what one page of the console shows of a scope.</summary>
public static class ScopeViews
{
    /// <summary>How many values of each <c>per</c> limit a scope's summary has: those nearest their limit.</summary>
    public const int FullestValues = 5;

    public static Operation<ScopeHeading> Heading(string scope) => Operation.In(scope, Permission.Read, node =>
    {
        var organization = node.Platform.Caller.Sees(node.Organization.Name) ? node.Organization : null;
        return Reply.Ok(new ScopeHeading(
            node.Path,
            node.Scope.DisplayName ?? node.Path.Leaf,
            node.Zone,
            organization is null ? null : SubscriptionOperations.Show(organization),
            organization?.Account is { IsEnforced: true } account && account.Balance < account.ReadThreshold()));
    });

    /// <summary>The scope and those below it, each with its limits and their use.</summary>
    public static Operation<Page<ScopeQuotas>> Tree(string scope, Paging paging = default) => Operation.In(scope, Permission.Read, node =>
        paging.Take(node.ScanSubtree(paging.After), each => each.Path.Text, QuotasOf)).Slow();

    /// <summary>The rows of one resource or of all, with those values of each <c>per</c> limit that are nearest their limit.</summary>
    public static Operation<List<QuotaRow>> Fullest(string scope, string? resource, int values) =>
        Operation.In(scope, Permission.Read, node => Reply.Ok(Fullest(node, resource, values))).Slow();

    public static Operation<SetFromAbove> FromAbove(string scope) => Operation.In(scope, Permission.Read, node => Reply.Ok(new SetFromAbove(
        [.. node.Scope.Grants.Values.Where(grant => !AdminRules.MayChange(node, grant.MadeFrom)).Select(grant => grant.Name)],
        [.. node.Policies.Values.Where(policy => !AdminRules.MayChange(node, policy.MadeFrom)).Select(policy => policy.Name)])));

    public static Operation<Trend> TrendOf(string scope, string resource) => Operation.In(scope, Permission.Read, node =>
        Reply.Ok(Trend.Of(node, QuotaView.Scan(node, LimitEntries.Counted(node.Catalog, resource, "resource")).First()))).Slow();

    /// <summary>The balance at the start of each of the last days, and now.</summary>
    public static Operation<IReadOnlyList<BalancePoint>> Balances(string scope, int days) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
        {
            var steps = HistoryView.Steps(organization.Root, PeriodKind.Day, organization.Now - Duration.FromDays(days), null);
            var history = BalanceHistory.Of(organization.Account, steps).Append((Time: organization.Now, organization.Account.Balance));
            var points = history.Select(point => new BalancePoint(point.Time.ToDateTimeOffset(), point.Balance.Show()));
            return Reply.Ok<IReadOnlyList<BalancePoint>>([.. points]);
        }).Slow();

    private static ScopeQuotas QuotasOf(ScopeNode node) => new(node.Path, node.Scope.DisplayName, Fullest(node, null, FullestValues));

    private static List<QuotaRow> Fullest(ScopeNode node, string? resource, int values) =>
    [
        .. QuotaOperations.ResourcesOf(node, resource)
            .SelectMany(each => QuotaView.Scan(node, each, new(values, FullestFirst: true)))
            .Select(QuotaOperations.Show),
    ];
}
