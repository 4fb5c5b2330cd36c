using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Limits;
using Headroom.Engine.Payments;

namespace Headroom.Engine.Views;

/// <summary>A summary of an organization. <paramref name="Fullest"/> is the limit of which it uses the largest part.</summary>
public sealed record TenantRow(
    string Name, string? DisplayName, string? Plan, string? Status, bool Locked, Quantity? Balance, QuotaRow? Fullest, int? Utilization)
{
    /// <summary>Locked, behind with its payments, or with something at its provider that a person must look into.</summary>
    public bool IsInTrouble { get; init; }

    /// <summary>The name of its plan, of which <see cref="Plan"/> is the display name.</summary>
    public string? PlanName { get; init; }

    public string? Email { get; init; }

    public string? LegalName { get; init; }
}

public sealed record TenantRanking(DateTimeOffset AsOf, IReadOnlyList<TenantRow> Tenants);

public static class TenantViews
{
    /// <summary>
    /// Every organization, with the fullest first and those that have left last. It takes longer the more organizations there are.
    /// </summary>
    public static Operation<TenantRanking> ByUtilization() => Operation.Global(Permission.ReadAll, platform =>
    {
        var canceled = SubscriptionStatus.Canceled.Word();
        var ranked = platform.ScanOrganizations()
            .Select(organization => platform.HasFailed(organization.Name) ? ShowFailed(organization) : Show(organization))
            .OrderBy(row => row.Status == canceled)
            .ThenByDescending(row => row.Utilization);
        return Reply.Ok(new TenantRanking(platform.Now.ToDateTimeOffset(), [.. ranked]));
    }).Slow();

    // Shows an organization whose timers fail. Its figures are out of date, and computing them might throw as the timers did.
    private static TenantRow ShowFailed(Organization organization) =>
        new(organization.Name.Text, organization.Root.Scope.DisplayName, null, "failing", false, null, null, null) { IsInTrouble = true };

    private static TenantRow Show(Organization organization)
    {
        var (account, plan) = (organization.Account, BillingOperations.PlanOf(organization));
        var fullest = Utilization.Highest(organization.Root);
        return new(
            organization.Name.Text,
            organization.Root.Scope.DisplayName,
            plan?.DisplayName ?? plan?.Name,
            organization.Subscription?.Status.Word(),
            account.IsLocked,
            account.IsOpen ? account.Balance.Show() : default(Quantity?),
            fullest is null ? null : QuotaOperations.Show(fullest),
            fullest is null ? null : Utilization.Of(fullest))
        {
            PlanName = plan?.Name,
            Email = account.Terms.Email,
            LegalName = account.Terms.LegalName,
            IsInTrouble = account.IsLocked
                || organization.Subscription?.Status is SubscriptionStatus.PastDue or SubscriptionStatus.Suspended
                || AutomaticPayments.TroubleOf(organization) is not null,
        };
    }
}
