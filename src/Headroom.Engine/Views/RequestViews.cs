using Headroom.Core.Billing;
using Headroom.Core.Requests;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Limits;
using Headroom.Engine.Payments;

namespace Headroom.Engine.Views;

/// <summary>What helps an operator to decide a request: the use of its limit, its cost, and how its organization stands.</summary>
public sealed record RequestFacts(string? DisplayName, string? Plan, string? Status, Money ChargedThisMonth, Money Balance)
{
    public QuotaRow? Quota { get; init; }

    public int? Utilization { get; init; }

    /// <inheritdoc cref="RequestCost.OfIncrease"/>
    public Money? Increase { get; init; }
}

public static class RequestViews
{
    /// <summary>The facts of each request, in order. They are null for one that is gone, or whose organization's timers fail.</summary>
    public static Operation<List<RequestFacts?>> Facts(IReadOnlyList<MoreReply> requests) =>
        Operation.Global(Permission.ReadAll, platform => Reply.Ok(requests.Select(request => Find(platform, request)).ToList())).Slow();

    private static RequestFacts? Find(Platform platform, MoreReply asked)
    {
        var path = ScopePath.Parse(asked.Scope);
        if (platform.OpenOrLoad(path.Organization) is not { } organization || platform.HasFailed(path.Organization)
            || organization.Find(path) is not { } scope || RequestsForMore.Find(scope, asked.Id) is not { } request)
        {
            return null;
        }

        var (account, plan, quota) = (organization.Account, BillingOperations.PlanOf(organization), RequestCost.FindQuota(scope, request));
        var status = organization.Subscription?.Status.Word();
        return new(organization.Root.Scope.DisplayName, plan?.DisplayName ?? plan?.Name, status, account.ChargedThisMonth, account.Balance)
        {
            Quota = quota is null ? null : QuotaOperations.Show(quota),
            Utilization = quota is null ? null : Utilization.Of(quota),
            Increase = quota is null ? null : RequestCost.OfIncrease(scope, request, quota),
        };
    }
}
