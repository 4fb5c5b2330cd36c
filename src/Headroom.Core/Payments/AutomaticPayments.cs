using Headroom.Core.Billing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>
/// Starts an account's collections and top-ups, and withdraws those that are no longer needed. Only one of either kind is under way at a
/// time, so each is sized with the credit of the one before, and no two pay the same debt.
/// </summary>
public static class AutomaticPayments
{
    private static readonly Duration AskAgainAfter = Duration.FromHours(1);

    /// <summary>Brings the payments in line with the account's balance and terms. Repeating it changes nothing.</summary>
    public static void Review(Account account)
    {
        var organization = account.Organization;
        if (!account.Terms.UsesAutomaticPayments || PaymentRecords.ChargerOf(organization) is not { } charger)
        {
            return;
        }

        DebtCollection.ForgetPaid(account);
        foreach (var payment in PaymentState.Of(organization).Open.AsEnumerable())
        {
            if (payment is { Status: PaymentStatus.Pending or PaymentStatus.Failed, IsWithdrawn: false } && !IsWanted(account, payment))
            {
                Withdraw(account, payment);
            }
        }

        if (PaymentState.Of(organization).UnderWay is null
            && (DebtCollection.Next(account, charger.LimitsIn(organization.Settings.Currency)) ?? TopUps.Next(account)) is { } next)
        {
            PaymentRecords.Request(organization, next);
        }
    }

    /// <summary>Carries the debt of collections that failed before they reached the provider, for the next review to try again.</summary>
    public static void RetryUnsent(Account account)
    {
        var open = PaymentState.Of(account.Organization).Open;
        foreach (var payment in open.Where(each => each is { Status: PaymentStatus.Failed, ProviderId: null }))
        {
            Withdraw(account, payment);
        }
    }

    /// <summary>Asks again for the calls that are overdue, since the outbox gives a message up after some days.</summary>
    public static void RequestOverdue(Organization organization)
    {
        foreach (var payment in PaymentState.Of(organization).Open.Where(each => each.NeedsCall))
        {
            if (payment.RequestedAt + AskAgainAfter <= organization.Now)
            {
                PaymentRecords.Request(organization, payment);
            }
        }
    }

    /// <summary>A payment that may still bring money, and so needs its organization and its customer to stay.</summary>
    public static AutomaticPayment? FindPayable(Organization organization) =>
        PaymentState.Of(organization).Open.FirstOrDefault(payment => payment.IsPayable);

    /// <summary>Stops following the payments of a customer that the provider no longer knows. Their debt is not charged again.</summary>
    public static void Abandon(Account account)
    {
        foreach (var payment in PaymentState.Of(account.Organization).Open.Where(each => each.IsPayable))
        {
            PaymentOutcomes.Change(account, payment, payment with { Status = PaymentStatus.Void, PaymentUrl = null });
        }
    }

    /// <summary>All that a person should look into about an organization's payments, or null.</summary>
    public static string? TroubleOf(Organization organization)
    {
        var troubles = PaymentState.Of(organization).Open
            .Select(payment => DebtCollection.TroubleWith(organization, payment))
            .Prepend(Payers.Find(organization)?.Trouble)
            .OfType<string>();
        return string.Join(' ', troubles) is { Length: > 0 } text ? text : null;
    }

    private static bool IsWanted(Account account, AutomaticPayment payment) =>
        payment.Kind == PaymentKind.TopUp ? TopUps.IsWanted(account, payment) : DebtCollection.IsWanted(account, payment);

    // Once the provider has an object for a payment, only the provider can say that it was not paid.
    private static void Withdraw(Account account, AutomaticPayment payment)
    {
        if (payment.ProviderId is null)
        {
            PaymentOutcomes.Change(account, payment, payment with { Status = PaymentStatus.Canceled });
        }
        else
        {
            PaymentRecords.Request(account.Organization, payment with { IsWithdrawn = true });
        }
    }
}
