using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Statements;

/// <summary>
/// The balance ahead if no claim changes. It follows what is scheduled: tariffs, lapses, plan credit and the subscription's end.
/// </summary>
public sealed class Forecast
{
    /// <summary>How far ahead it looks.</summary>
    public static readonly Duration Horizon = Duration.FromDays(50 * 365);

    // Plan credit takes a step for each period, and a period may be a day.
    private const int MostSteps = 1000;

    private readonly Account account;
    private Pricing pricing;
    private Accrual accrual;
    private AccountState state;
    private Subscription? subscription;
    private PlanCreditHistory? planCredit;
    private Instant now;
    private Duration stride = Duration.FromDays(32);

    private Forecast(Account account)
    {
        (this.account, pricing, accrual, now) = (account, account.Organization.Pricing, account.Accrual, account.Organization.Now);
        (state, subscription) = (account.ReadState().Posting(accrual.Charged), account.Organization.Subscription);
        planCredit = PlanCredits.FindHistory(account);
    }

    /// <summary>When the balance reaches zero. Null if it has already, if nothing is running, or if that is beyond the horizon.</summary>
    public static Instant? RunsOutAt(Account account)
    {
        if (!account.Balance.IsPositive || !account.Accrual.Priced.IsRunning())
        {
            return null;
        }

        var (forecast, horizon) = (new Forecast(account), account.Organization.Now + Horizon);
        for (var steps = 0; steps < MostSteps && forecast.now < horizon; steps++)
        {
            var (start, prices) = (forecast.accrual, forecast.pricing);
            bool IsSpent(Instant time) => !start.Until(time, prices).Balance.IsPositive;

            // Credit that renews in the very second in which the last is spent comes in time.
            forecast.Step(horizon);
            var spentAt = IsSpent(forecast.now) ? Crossings.First(start.AccruedTo, forecast.now, IsSpent) : forecast.now;
            if (spentAt < forecast.now.WholeSecond() || !forecast.accrual.Balance.IsPositive)
            {
                return spentAt;
            }
        }

        return null;
    }

    public static Money BalanceAt(Account account, Instant time)
    {
        var forecast = new Forecast(account);
        while (forecast.now < time)
        {
            forecast.Step(time);
        }

        return forecast.accrual.Balance;
    }

    // A step ends at the next thing that is scheduled. Without any, steps grow longer, so that a distant day is reached in few.
    private void Step(Instant until)
    {
        var organization = account.Organization;
        var end = subscription is { IsOnFloor: false } ? subscription.ChangesAt : null;
        var renewal = planCredit is null ? (Instant?)null : organization.BillingPeriod(subscription, now).End;
        now = new[] { state.NextLapse, end, renewal, now + stride, until }.Min()!.Value;
        stride = Duration.Min(stride * 2, Horizon);

        accrual = accrual.Until(now, pricing);
        state = state.Posting(accrual.Charged);
        if (now == end)
        {
            subscription = subscription!.Ended(organization.Catalog, now) with { ChangesAt = null };
            pricing = pricing.Changing(subscription.Plan, now);
        }

        var wallet = state.Wallet.Lapse(now);
        var terms = PlanCredits.TermsOf(organization, subscription, now);
        if (planCredit is not null || terms.Amount.IsPositive)
        {
            var cycle = organization.CycleOf(subscription);
            (planCredit, var renews, var added) = (planCredit ?? new([], now)).Follow(cycle, terms.Amount, now);
            wallet = (renews ? wallet.CarryOver(terms.CarryUpTo, now) : wallet)
                .Deposit(new("plan", added, PlanCredits.Priority, null) { IsFromPlan = true });
            accrual = accrual with { Funds = accrual.Funds + added };
        }

        state = state.With(wallet);
        accrual = accrual with { Funds = accrual.Funds - Money.Sum(wallet.Lapsed.Select(lot => lot.Left)) };
    }
}
