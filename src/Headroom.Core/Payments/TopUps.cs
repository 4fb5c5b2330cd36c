using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>When an account is topped up: while its balance is below the level, as far as the month's maximum and declines allow.</summary>
public static class TopUps
{
    // Card networks limit how often a declined card may be tried, so the hourly tries become daily ones after this many.
    private const int HourlyTries = 6;

    /// <summary>What has been paid in the organization's current month. Refunds do not lower it.</summary>
    public static Money ThisMonth(Organization organization) =>
        PaymentState.Of(organization) is var state && state.Month == MonthOf(organization) ? state.ToppedUp : Money.Zero;

    /// <summary>When the wait after a decline ends, or null if there is none.</summary>
    public static Instant? RetryAt(Organization organization)
    {
        var state = PaymentState.Of(organization);
        var end = state.DeclinedAt + (state.Declines < HourlyTries ? Duration.FromHours(1) : Duration.FromDays(1));
        return end > organization.Now ? end : null;
    }

    /// <summary>The top-up to start now, if any. One that has to wait for a time has the organization opened then.</summary>
    internal static AutomaticPayment? Next(Account account)
    {
        var organization = account.Organization;
        if (account.Terms.TopUp is not { } terms || account.Balance >= terms.Below)
        {
            PaymentState.Change(organization, state => state.Declines == 0 ? state : state with { Declines = 0 });
            return null;
        }

        if (!Fits(organization, terms))
        {
            AlertMaximumOnce(account, terms);
            Timers.WakeBy(organization.Records, Periods.Around(organization.Now, PeriodKind.Month, organization.Zone).End);
            return null;
        }

        if (RetryAt(organization) is { } retry)
        {
            Timers.WakeBy(organization.Records, retry);
            return null;
        }

        return new(organization.NextKey(), PaymentKind.TopUp, terms.Amount, organization.Now) { Month = MonthOf(organization) };
    }

    /// <summary>Whether a top-up that has not been charged yet would still be started as it is.</summary>
    internal static bool IsWanted(Account account, AutomaticPayment payment) => account.Terms.TopUp is { } terms
        && account.Balance < terms.Below
        && (payment.Amount, payment.Month) == (terms.Amount, MonthOf(account.Organization))
        && Fits(account.Organization, terms);

    internal static void CountPaid(Organization organization, AutomaticPayment payment) => PaymentState.Change(organization, state =>
        payment.Month < state.Month ? state : state with
        {
            Month = payment.Month,
            ToppedUp = payment.Amount + (payment.Month == state.Month ? state.ToppedUp : Money.Zero),
            Declines = 0,
        });

    internal static void CountDecline(Organization organization) =>
        PaymentState.Change(organization, state => state with { Declines = state.Declines + 1, DeclinedAt = organization.Now });

    /// <summary>Switches top-ups off if money that was just refunded or disputed would otherwise be charged again at once.</summary>
    internal static void StopAfterRefund(Account account)
    {
        if (account.Terms.TopUp is { } terms && account.Balance < terms.Below)
        {
            account.Put(account.Terms with { TopUp = null });
            AlertStopped(account, terms, "refund");
        }
    }

    private static bool Fits(Organization organization, TopUpTerms terms) => ThisMonth(organization) + terms.Amount <= terms.MonthlyMax;

    // Months are numbered, and a change of time zone never takes an account back to an earlier one.
    private static int MonthOf(Organization organization)
    {
        var local = organization.Now.InZone(organization.Zone);
        return Math.Max((local.Year * 12) + local.Month, PaymentState.Of(organization).Month);
    }

    private static void AlertMaximumOnce(Account account, TopUpTerms terms)
    {
        var (organization, month) = (account.Organization, MonthOf(account.Organization));
        if (PaymentState.Of(organization).StoppedInMonth != month)
        {
            PaymentState.Change(organization, state => state with { StoppedInMonth = month });
            AlertStopped(account, terms, "monthly_max");
        }
    }

    private static void AlertStopped(Account account, TopUpTerms terms, string cause) => account.Organization.Root.Alert(
        AlertTypes.TopUpStopped,
        ("cause", cause),
        ("monthlyMax", terms.MonthlyMax.ToString()),
        ("currency", account.Organization.Settings.Currency));
}
