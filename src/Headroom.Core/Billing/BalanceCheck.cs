using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Compares the balance with its thresholds, after each change and whenever time alone may take it past one.</summary>
internal static class BalanceCheck
{
    /// <summary>Raises the alerts that the balance calls for, and schedules a check before time alone takes it past a threshold.</summary>
    public static void Run(Account account)
    {
        if (!account.IsOpen)
        {
            return;
        }

        var organization = account.Organization;
        if (account.ReadState().PostedAt + Ledger.PostEvery <= organization.Now)
        {
            Ledger.Post(account);
        }

        var (accrual, threshold) = (account.Accrual, account.ReadThreshold());
        var balance = accrual.Balance;
        CreditAlerts.Raise(account, balance, threshold);
        organization.BalanceCheckedFor = (organization.State.Accrual, organization.Root.Scope.Account);
        foreach (var listener in account.Terms.UsesAutomaticPayments ? organization.Settings.Listeners : [])
        {
            (listener as IBalanceListener)?.BalanceChecked(account);
        }

        Money IfAhead(Money? level) => level is { } given && balance >= given ? given : Money.Zero;
        var next = Money.Max(IfAhead(threshold), IfAhead(account.Terms.TopUp?.Below));
        if (balance >= next && accrual.Priced.IsRunning() && organization.Records.Get(NextDue.Table) is { Due: var planned })
        {
            bool IsCrossed(Instant time) => accrual.Until(time, organization.Pricing).Balance < next;
            Timers.WakeBy(organization.Records, Crossings.WakeFor(organization.Now, planned, IsCrossed));
        }
    }

    /// <summary>Whether the money or the terms have changed since the balance was checked.</summary>
    public static bool IsNeeded(Organization organization) =>
        !ReferenceEquals(organization.BalanceCheckedFor.Accrual, organization.State.Accrual)
        || !ReferenceEquals(organization.BalanceCheckedFor.Terms, organization.Root.Scope.Account);
}
