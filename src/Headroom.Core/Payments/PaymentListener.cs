using Headroom.Core.Billing;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;

namespace Headroom.Core.Payments;

/// <summary>Lets automatic payments follow the account. A provider registers it together with its <see cref="ICharger"/>.</summary>
public sealed class PaymentListener : IInvoiceListener, IBalanceListener
{
    /// <summary>Only notes the debt. The check of the balance that follows collects it, once the new period's credit is in.</summary>
    public void Issued(Organization organization, Invoice invoice)
    {
        if (organization.Account.Terms.UsesAutomaticPayments)
        {
            DebtCollection.Add(organization.Account, invoice);
            AutomaticPayments.RetryUnsent(organization.Account);
        }
    }

    public void BalanceChecked(Account account) => AutomaticPayments.Review(account);
}
