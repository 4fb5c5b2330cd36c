using System.Globalization;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Gives an organization the credit that its plan and add-ons include in each billing period.</summary>
internal static class PlanCredits
{
    /// <summary>It is spent before credit that was bought.</summary>
    public const int Priority = 50;

    /// <summary>Adds what the present period lacks. If that period is new, what is left of the last lapses first.</summary>
    public static void Follow(Account account)
    {
        var (organization, now) = (account.Organization, account.Organization.Now);
        var terms = TermsOf(organization, organization.Subscription, now);
        var stored = FindHistory(account);
        if (stored is null && terms.Amount.IsZero)
        {
            return;
        }

        var cycle = organization.CycleOf(organization.Subscription);
        var (history, renews, added) = (stored ?? new([], now)).Follow(cycle, terms.Amount, now);
        if (history != stored)
        {
            organization.Records.Set(PlanCreditHistory.Table, organization.Id, history);
        }

        if (renews)
        {
            CreditMatching.CarryOver(account, terms.CarryUpTo);
        }

        if (added.IsPositive)
        {
            var start = cycle.Around(now).Start.InZone(organization.Zone).Date.ToString("d MMMM uuuu", CultureInfo.InvariantCulture);
            var note = $"Included in the plan, for the period from {start}";
            Credits.Put(account, new Credit(NewId(account), added, null, Priority, note) { IsFromPlan = true });
        }
    }

    /// <summary>Lets all of it lapse, since the organization is being deleted.</summary>
    public static void End(Account account)
    {
        if (FindHistory(account) is not null)
        {
            CreditMatching.CarryOver(account, Money.Zero);
            account.Organization.Records.Set(PlanCreditHistory.Table, account.Organization.Id, null);
        }
    }

    /// <summary>Null if the organization has never had any.</summary>
    public static PlanCreditHistory? FindHistory(Account account) =>
        account.IsOpen ? account.Organization.Records.Get(PlanCreditHistory.Table, account.Organization.Id) : null;

    /// <summary>The credit of the plan and all add-ons together. A suspended organization gets none, but may carry some over.</summary>
    public static RenewingCredit TermsOf(Organization organization, Subscription? subscription, Instant time)
    {
        var (catalog, amount, carried) = (organization.Catalog, Money.Zero, Money.Zero);
        var products = (subscription?.Addons ?? Map<int>.Empty)
            .Select(addon => ((Product?)catalog.Addons[addon.Key], addon.Value))
            .Append((catalog.Plans[subscription?.Plan ?? catalog.DefaultPlanAt(time) ?? ""], 1));
        foreach (var (product, quantity) in products)
        {
            if (product is not null && organization.CreditOf(product) is { } credit)
            {
                (amount, carried) = (amount + (credit.Amount * quantity), carried + (credit.CarryUpTo * quantity));
            }
        }

        return new(subscription?.IsOnFloor == true ? Money.Zero : amount, carried);
    }

    private static string NewId(Account account)
    {
        var day = account.Organization.Now.InUtc().Date.ToString("uuuu-MM-dd", CultureInfo.InvariantCulture);
        return Enumerable.Range(1, int.MaxValue - 1)
            .Select(number => number == 1 ? $"plan:{day}" : string.Create(CultureInfo.InvariantCulture, $"plan:{day}:{number}"))
            .First(id => Credits.Find(account, id) is null);
    }
}
