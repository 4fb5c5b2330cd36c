using Headroom.Core.Billing;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Payments;

namespace Headroom.Server.StripeBilling;

/// <summary>An organization's Stripe customer, and what happens when Stripe no longer knows it.</summary>
internal static class StripeCustomers
{
    public static PaymentProvider Provider { get; } = PaymentProviders.Named("stripe");

    public static Payer? Find(Organization organization) => Payers.Find(organization, Provider);

    /// <summary>Unlinks a customer that Stripe has deleted or does not know, so that the tenant can get a new one.</summary>
    public static void DropMissing(Organization organization, string customer)
    {
        if (Find(organization)?.Customer == customer)
        {
            CheckNotMissing(organization);
            AutomaticPayments.Abandon(organization.Account);
            Payers.Unlink(organization);
        }
    }

    /// <summary>
    /// A running subscription whose customer is missing may still be charged in another Stripe account, so the tenant can do nothing
    /// until an operator has looked.
    /// </summary>
    public static void CheckNotMissing(Organization organization)
    {
        if (Payers.Find(organization) is { IsMissing: true } payer && organization.FindPaidSubscription() is not null)
        {
            throw Refusal.Conflict(StripeTroubles.MissingCustomer(payer.Customer)).AsException();
        }
    }
}
