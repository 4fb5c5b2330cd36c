using Headroom.Core.Billing;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>
/// Which debt is collected. Each invoice adds its unpaid usage to a carried sum, and a collection takes from that sum what the provider
/// can charge. Credit pays the oldest debt first, and whatever it pays is no longer collected.
/// </summary>
internal static class DebtCollection
{
    // With this many collections unpaid, further debt is carried until one of them is settled.
    private const int MostUnpaid = 24;

    public static void Add(Account account, Invoice invoice)
    {
        var recurring = invoice.Lines.Where(line => line.Kind is InvoiceLineKind.Plan or InvoiceLineKind.Addon).Select(line => line.Amount);
        var unpaidUsage = invoice.Total - Money.Sum(recurring) - invoice.CreditApplied;

        // The invoice subtracts the corrections too, and they must not lower what is collected a second time.
        PaymentState.Change(account.Organization, state => state with
        {
            Carried = account.Terms.Collect ? Money.Max(Money.Zero, state.Carried + unpaidUsage + state.Corrected) : Money.Zero,
            Corrected = Money.Zero,
            Invoice = invoice.Number,
        });
    }

    /// <summary>Forgets the debt that credit or corrections have paid since it was invoiced.</summary>
    public static void ForgetPaid(Account account)
    {
        var (organization, invoiced) = (account.Organization, account.ReadState().InvoicedDebt);
        var gone = invoiced - Money.Max(Money.Zero, -account.Balance);
        PaymentState.Change(organization, state => state with { Corrected = Money.Min(invoiced, Money.Max(state.Corrected, gone)) });
        PaymentState.Change(organization, state => state with
        {
            Carried = account.Terms.Collect ? Money.Min(state.Carried, OwedBeyond(account, state.Open.Where(IsUnderWay))) : Money.Zero,
        });
        foreach (var payment in PaymentState.Of(organization).Open.AsEnumerable())
        {
            if (payment.Status is PaymentStatus.Void or PaymentStatus.Uncollectible && StillOwed(account, payment).IsZero)
            {
                PaymentState.Change(organization, state => state with { Open = state.Open.Where(each => each.Id != payment.Id).ToSeq() });
            }
        }
    }

    /// <summary>Whether a collection that can still be taken back should stand.</summary>
    public static bool IsWanted(Account account, AutomaticPayment payment) =>
        StillOwed(account, payment) == payment.Amount && (account.Terms.Collect || payment.Status == PaymentStatus.Failed);

    /// <summary>The collection to start now, if there is enough to charge.</summary>
    public static AutomaticPayment? Next(Account account, ChargeLimits limits)
    {
        var (organization, state) = (account.Organization, PaymentState.Of(account.Organization));
        if (limits.PartOf(state.Carried) is not { IsPositive: true } amount || state.Open.Count >= MostUnpaid)
        {
            return null;
        }

        PaymentState.Change(organization, _ => state with { Carried = state.Carried - amount });
        return new(organization.NextKey(), PaymentKind.Collection, amount, organization.Now) { Invoice = state.Invoice };
    }

    /// <summary>Carries what is still owed of a collection that is about to be canceled.</summary>
    public static void CarryBack(Account account, AutomaticPayment payment) =>
        PaymentState.Change(account.Organization, state => state with { Carried = state.Carried + StillOwed(account, payment) });

    /// <summary>What a person should know of a collection whose debt is unpaid, or null if it is under way.</summary>
    public static string? TroubleWith(Organization organization, AutomaticPayment payment)
    {
        var what = $"The collection of {payment.Amount} {organization.Settings.Currency} for invoice {payment.Invoice}";
        return payment.Status switch
        {
            PaymentStatus.Failed => $"{what} failed. {payment.Reason}",
            PaymentStatus.Void or PaymentStatus.Uncollectible =>
                $"{what} is {payment.Status.Word()}. The debt stands until credit pays it, and is not charged again.",
            _ => null,
        };
    }

    private static bool IsUnderWay(AutomaticPayment payment) => payment is { Kind: PaymentKind.Collection, IsUnderWay: true };

    // The invoiced debt belongs first to the collections under way, then to the carried sum, then to the unpaid ones from the newest back.
    private static Money StillOwed(Account account, AutomaticPayment payment)
    {
        var state = PaymentState.Of(account.Organization);
        var others = state.Open.Where(each => each.Kind == PaymentKind.Collection && each.Id != payment.Id);
        var left = payment.IsUnderWay
            ? OwedBeyond(account, others.Where(IsUnderWay))
            : OwedBeyond(account, others.Where(each => each.IsUnderWay || string.CompareOrdinal(each.Id, payment.Id) > 0)) - state.Carried;
        return Money.Max(Money.Zero, Money.Min(payment.Amount, left));
    }

    private static Money OwedBeyond(Account account, IEnumerable<AutomaticPayment> payments)
    {
        var owed = account.ReadState().InvoicedDebt - PaymentState.Of(account.Organization).Corrected;
        return Money.Max(Money.Zero, owed - Money.Sum(payments.Select(payment => payment.Amount)));
    }
}
