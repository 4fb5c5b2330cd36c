using Headroom.Core.Billing;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>A payment for prepaid credit, as its provider states it now.</summary>
/// <param name="CreditId">The id of the credit that it buys. It must be the same each time the payment is reported.</param>
/// <param name="Provider">The provider's name as people write it, for the notes in the ledger.</param>
/// <param name="Paid">The whole sum that was paid.</param>
/// <param name="TakenBack">How much of that is refunded, or withheld in a dispute.</param>
public sealed record CreditPayment(string CreditId, string Provider, Money Paid, Money TakenBack)
{
    /// <summary>Null if a person made the payment.</summary>
    public PaymentKind? Kind { get; init; }
}

/// <summary>How much of a payment for credit has been taken back, and in how many steps.</summary>
public sealed record Purchase(Money TakenBack, int Adjustments)
{
    /// <summary>By organization id and credit id.</summary>
    public static Table<Purchase> Table { get; } = new(82);
}

/// <summary>Keeps the credit from each payment equal to what was paid and has not been refunded or disputed.</summary>
public static class Purchases
{
    /// <summary>Credits a new payment, and adjusts for any change in what is taken back. Repeating it changes nothing.</summary>
    public static void Follow(Account account, CreditPayment payment)
    {
        var (organization, id) = (account.Organization, payment.CreditId);
        if (Credits.Find(account, id) is null)
        {
            var how = payment.Kind switch { PaymentKind.TopUp => "Topped up", PaymentKind.Collection => "Collected", _ => "Bought" };
            Enter(account, payment, new Credit(id, payment.Paid, Note: $"{how} through {payment.Provider}"));
        }

        var before = organization.Records.Get(Purchase.Table, organization.Root.Key(id)) ?? new Purchase(Money.Zero, 0);
        if (before.TakenBack - payment.TakenBack is { IsZero: false } change)
        {
            var after = new Purchase(payment.TakenBack, before.Adjustments + 1);
            var note = $"{(change.IsNegative ? "Refunded or disputed" : "A dispute was won or a refund failed")} in {payment.Provider}";
            Enter(account, payment, new($"{id}:{after.Adjustments}", change, Note: note) { Reverses = change.IsNegative ? id : null });
            organization.Records.Set(Purchase.Table, organization.Root.Key(id), after);
            if (change.IsNegative)
            {
                TopUps.StopAfterRefund(account);
            }
        }
    }

    // Paying a debt is no deposit, so it does not move the level below which credit is low.
    private static void Enter(Account account, CreditPayment payment, Credit credit)
    {
        var lastDeposit = account.ReadState().LastDeposit;
        Credits.Put(account, credit);
        if (payment.Kind == PaymentKind.Collection)
        {
            account.Store(account.ReadState() with { LastDeposit = lastDeposit });
        }
    }
}
