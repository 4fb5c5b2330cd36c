using Headroom.Core.Scopes;

namespace Headroom.Core.Billing;

/// <summary>Hears whenever the balance of an account with automatic payments has been checked.</summary>
public interface IBalanceListener : IListener
{
    void BalanceChecked(Account account);
}
