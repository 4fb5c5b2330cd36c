using Headroom.Core.Alerts;
using Headroom.Core.Invoicing;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Gives an account that version 0.1.0 wrote what that version did not keep, as far as its other records tell.</summary>
internal static class AccountUpgrade
{
    public static bool IsNeeded(Organization organization) =>
        organization.State.Accrual is not null && organization.Account.ReadState().Recurring is null;

    /// <summary>Runs before the organization catches up, so all that it sees is as of the organization's last change.</summary>
    public static void Run(Account account)
    {
        var (organization, state) = (account.Organization, account.ReadState());
        var changes = AlertLog.Read(organization.Root, new LogRange(state.Period.Start))
            .Select(row => row.Entry)
            .Where(alert => alert.Type == AlertTypes.SubscriptionChanged && alert.Time >= state.Period.Start)
            .ToList();
        var asOf = changes.Select(alert => alert.Time).Append(state.Period.Start).Append(organization.State.Accrual!.AccruedTo).Max();

        var (recurring, isTrial) = TimeServed(organization, changes, state.Period.Start, asOf);
        if (isTrial && organization.Subscription is { } subscription)
        {
            organization.Root.Scope = organization.Root.Scope with { Subscription = subscription with { IsCanceledTrial = true } };
        }

        var end = organization.BillingPeriod(organization.Subscription, asOf).End;
        var cycles = state.Cycles.Follow(organization.CycleOf(organization.Subscription), asOf);
        account.Store(state with { Period = state.Period with { End = end }, Recurring = recurring, Cycles = cycles });

        // Its claims were not summed by offering.
        if (organization.State.Accrual.Priced.Count > 0 && organization.Catalog.Offerings.Count > 0)
        {
            Repricing.Require(organization);
        }
        CreditMatching.Start(account, WithPayments(account, state.Wallet, asOf));
        Bookkeeping.Schedule(account);
    }

    // Each change of the subscription left an alert with the plan and status before it. The add-ons were not noted, so those
    // of today are taken to have come with today's plan.
    private static (RecurringCharges, bool IsCanceledTrial) TimeServed(
        Organization organization, List<Alert> changes, Instant start, Instant asOf)
    {
        var current = organization.Subscription;
        Subscription? Before(Alert change) =>
            change.Details["previousPlan"] is { } plan && organization.Catalog.Plans.Has(plan)
                ? new(
                    plan,
                    Words.Parse<SubscriptionStatus>(change.Details["previousStatus"]!, "status"),
                    plan == current?.Plan ? current.Addons : Map<int>.Empty,
                    current?.Anchor ?? start)
                : null;

        var recurring = new RecurringCharges();
        var (since, last) = (start, default(Subscription));
        foreach (var (held, until) in changes.Select(change => (Before(change), change.Time)).Append((current, asOf)))
        {
            last = held is { Status: SubscriptionStatus.Canceling } ? held with { IsCanceledTrial = last?.IsTrial == true } : held;
            for (var time = since; time <= until; time = organization.BillingPeriod(last, time).End)
            {
                recurring = recurring.Follow(ProductInForce.Of(organization, last, time), time);
            }

            since = until;
        }

        return (recurring, last?.IsCanceledTrial == true);
    }

    // A credit that has not expired has paid whatever is not left of it.
    private static Wallet WithPayments(Account account, Wallet wallet, Instant asOf)
    {
        var left = wallet.Lots.ToLookup(lot => lot.Credit, lot => lot.Left);
        var paid = Credits.List(account)
            .Where(credit => !(credit.ExpiresAt <= asOf))
            .OrderBy(credit => left.Contains(credit.Id))
            .ThenBy(credit => credit.Created)
            .Select(credit => new Lot(credit.Id, credit.Amount - Money.Sum(left[credit.Id]), credit.Priority, credit.ExpiresAt))
            .Where(lot => lot.Left.IsPositive)
            .TakeLast(Sizes.CreditChanges)
            .ToSeq();
        var usedUp = paid.Where(lot => !left.Contains(lot.Credit)).Select(lot => lot with { Left = Money.Zero });
        return usedUp.Aggregate(wallet, (all, lot) => all.Deposit(lot)) with { Payments = paid };
    }
}
