using Headroom.Core.Alerts;
using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;
using Headroom.Core.State;

namespace Headroom.Core.Billing;

/// <summary>What an account does by itself: credits lapse, periods close, and plan credit renews.</summary>
internal static class Bookkeeping
{
    public static void Open(Account account, Instant time)
    {
        var organization = account.Organization;
        account.Store(new AccountState
        {
            PostedAt = time,
            DetailSince = time,
            Period = organization.BillingPeriod(organization.Subscription, time),
            Cycles = CycleHistory.Follow([], organization.CycleOf(organization.Subscription), time),
            Recurring = new RecurringCharges().Follow(ProductInForce.Of(organization, time), time),
            Month = Periods.Around(time, PeriodKind.Month, organization.Zone),
        });
        Schedule(account);
    }

    /// <summary>
    /// Does what is due at the organization's time. It goes before all else that is due then, so a period closes as it was.
    /// </summary>
    public static void DoWhatIsDue(Account account)
    {
        if (!account.IsOpen)
        {
            return;
        }

        var (organization, state) = (account.Organization, account.ReadState());
        var now = organization.Now;
        if (state.NextDue <= now)
        {
            Ledger.Post(account);
            CreditMatching.Lapse(account);
        }

        if (state.Period.End <= now)
        {
            InvoiceClosing.Close(account);

            // A subscription that ends with the period earns nothing for the next. Its change is followed by a review.
            if (!(organization.Subscription?.ChangesAt <= now))
            {
                PlanCredits.Follow(account);
            }
        }

        if (state.Month.End <= now)
        {
            CloseMonth(account);
        }
    }

    /// <summary>Follows a change of the subscription, its plan or the time zone, which may also move the end of the open period.</summary>
    public static void Review(Account account)
    {
        var organization = account.Organization;
        var products = ProductInForce.Of(organization, organization.Now);
        if (!account.IsOpen && products.Any(product => product.Price.IsPositive))
        {
            account.Open();
        }

        if (account.IsOpen)
        {
            var state = account.ReadState();
            var period = organization.BillingPeriod(organization.Subscription, organization.Now);
            var month = Periods.Around(organization.Now, PeriodKind.Month, organization.Zone);
            account.Store(state with
            {
                Period = state.Period with { End = period.End },
                Cycles = state.Cycles.Follow(organization.CycleOf(organization.Subscription), organization.Now),
                Recurring = state.Recurring!.Follow(products, organization.Now),
                Month = state.Month with { End = month.End },
            });
            Schedule(account);
        }

        PlanCredits.Follow(account);
    }

    public static void Schedule(Account account)
    {
        if (account.IsOpen)
        {
            Timers.WakeBy(account.Organization.Records, account.ReadState().NextDue);
        }
    }

    private static void CloseMonth(Account account)
    {
        var (organization, state, accrual) = (account.Organization, account.ReadState(), account.Accrual);
        var next = Periods.Around(organization.Now, PeriodKind.Month, organization.Zone) with { Start = state.Month.End };
        account.Store(state with { Month = next, ChargedBeforeMonth = accrual.Charged.Total() });
        if (accrual.Charged.Total() != state.ChargedBeforeMonth || !accrual.Balance.IsZero)
        {
            organization.Root.Alert(
                AlertTypes.StatementReady,
                ("from", state.Month.Start.Show()),
                ("to", state.Month.End.Show()),
                ("balance", accrual.Balance.ToString()),
                ("currency", organization.Settings.Currency));
        }
    }
}
