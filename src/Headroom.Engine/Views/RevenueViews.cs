using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Payments;

namespace Headroom.Engine.Views;

/// <summary>The organizations that are on one plan now, or on none.</summary>
public sealed record PlanRevenue(string? Plan, string? DisplayName)
{
    public int Tenants { get; init; }

    /// <summary>Those whose subscription is billed, which leaves out trials and suspensions.</summary>
    public int Subscribers { get; init; }

    public int Trials { get; init; }

    public int PastDue { get; init; }

    public int Canceling { get; init; }

    /// <summary>What the subscribers' plans and add-ons bring in a month, at the prices that they are billed at now.</summary>
    public Money Recurring { get; init; }

    /// <summary>What all of them have been charged for use, each in its own calendar month.</summary>
    public Money Usage { get; init; }
}

public sealed record Revenue(DateTimeOffset AsOf, IReadOnlyList<PlanRevenue> Plans);

public static class RevenueViews
{
    /// <summary>Each plan that has tenants or is on offer, with the most revenue first. It reads every organization.</summary>
    public static Operation<Revenue> ByPlan() => Operation.Global(Permission.ReadAll, platform =>
    {
        var plans = platform.Catalog.Plans.Values.Where(plan => plan.IsOffered).ToDictionary(plan => plan.Name, Empty);
        foreach (var organization in platform.ScanOrganizations().Where(each => !platform.HasFailed(each.Name)))
        {
            var plan = BillingOperations.PlanOf(organization);
            plans[plan?.Name ?? ""] = Add(plans.GetValueOrDefault(plan?.Name ?? "") ?? Empty(plan), organization);
        }

        var ranked = plans.Values.OrderByDescending(row => row.Recurring + row.Usage).ThenByDescending(row => row.Tenants);
        return Reply.Ok(new Revenue(platform.Now.ToDateTimeOffset(), [.. ranked]));
    }).Slow();

    private static PlanRevenue Empty(Plan? plan) => new(plan?.Name, plan?.DisplayName);

    private static PlanRevenue Add(PlanRevenue row, Organization organization)
    {
        var (subscription, account) = (organization.Subscription, organization.Account);
        var products = account.IsOpen ? account.ReadState().Recurring?.InForce ?? [] : [];
        return row with
        {
            Tenants = row.Tenants + 1,
            Subscribers = row.Subscribers + (subscription is { IsBilled: true } ? 1 : 0),
            Trials = row.Trials + (subscription is { IsTrial: true, IsOnFloor: false } ? 1 : 0),
            PastDue = row.PastDue + (subscription is { Status: SubscriptionStatus.PastDue } ? 1 : 0),
            Canceling = row.Canceling + (subscription is { Status: SubscriptionStatus.Canceling, IsBilled: true } ? 1 : 0),
            Recurring = row.Recurring + Money.Sum(products.Select(product => product.MonthlyPrice())),
            Usage = row.Usage + account.ChargedThisMonth,
        };
    }
}
