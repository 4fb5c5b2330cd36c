using Headroom.Core.Outbox;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.State;

namespace Headroom.Server.StripeBilling;

/// <summary>Posts an account's automatic payments to the outbox, from which <see cref="StripePaymentSender"/> takes them.</summary>
internal sealed class StripeCharger : ICharger
{
    /// <summary>The outbox channel whose messages name an organization and one of its payments.</summary>
    public const string Channel = "stripe-payment";

    public PaymentProvider Provider => StripeCustomers.Provider;

    public ChargeLimits LimitsIn(string currency) => MinorUnits.LimitsIn(currency);

    public void Request(Organization organization, AutomaticPayment payment)
    {
        Messages.Post(organization, Channel, organization.Name.Text, payment.Id);
        StripeSync.Watch(organization);
    }
}
