using Headroom.Core.Alerts;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Plans;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>Links organizations to a payment provider's customers, and makes their subscriptions follow the provider's.</summary>
public static class Payers
{
    public static Payer? Find(Organization organization) => Stored(organization) is { Provider: not null } payer ? payer : null;

    public static Payer? Find(Organization organization, PaymentProvider provider) =>
        Find(organization) is { } payer && payer.Provider == provider ? payer : null;

    public static PayerLink? LinkOf(Platform platform, PaymentProvider provider, string id) =>
        platform.Shared.Get(PayerLink.Table, Key(provider, id));

    /// <summary>Makes a customer the organization's payer. Unless the provider shares customers, it must pay for no other.</summary>
    public static Payer Assign(Organization organization, PaymentProvider provider, string customer)
    {
        var (platform, old) = (organization.Platform, Find(organization));
        if (old is not null && old.Provider == provider && old.Customer == customer)
        {
            return old;
        }

        Unlink(organization);
        if (!provider.SharesCustomers)
        {
            if (LinkOf(platform, provider, customer)?.Open(platform) is { } other)
            {
                throw Refusal.Conflict($"Customer {customer} already pays for {other.Name}.").AsException();
            }

            SetLink(platform, provider, customer, new(organization.Name, organization.Id));
        }

        organization.Root.Audit("billing.customer", customer, reason: provider.Name);
        return Replace(organization, provider, customer);
    }

    /// <summary>
    /// Forgets the organization's customer. Its subscription stays as it is, as if an operator had set it. This is refused while
    /// the provider is charging for that subscription, or may still collect an automatic payment.
    /// </summary>
    public static void Unlink(Organization organization)
    {
        if (Find(organization) is not { Provider: { } provider } old)
        {
            return;
        }

        if (!old.IsMissing && organization.FindPaidSubscription() is { } running)
        {
            var detail = $"{organization.Name} still has the subscription {running.Id} of customer {old.Customer}.";
            throw Refusal.Conflict(detail).AsException();
        }

        if (!old.IsMissing && AutomaticPayments.FindPayable(organization) is { } open)
        {
            var detail = $"The payment {open.ProviderId} of customer {old.Customer} is still open. Wait for it, or void it there.";
            throw Refusal.Conflict(detail).AsException();
        }

        AutomaticPayments.Abandon(organization.Account);
        if (!provider.SharesCustomers)
        {
            SetLink(organization.Platform, provider, old.Customer, null);
        }

        organization.Root.Audit("billing.unlink", old.Customer, reason: provider.Name);
        Replace(organization, null, old.Customer);
        Subscriptions.LetTrialEnd(organization);
    }

    public static bool HasEverSubscribed(Organization organization) =>
        Stored(organization) is { SubscribedBefore: true } or { Subscription: not null };

    /// <summary>Gives the organization what the provider has sold it.</summary>
    public static void Follow(Organization organization, PaidSubscription paid)
    {
        var addons = SelfService.WithAssigned(organization, paid.Addons);
        Store(organization, Find(organization)! with { Subscription = paid });
        Subscriptions.Follow(organization, paid, addons);

        // The collector, and the zone in which periods are counted, may change even if the subscription does not.
        Subscriptions.Review(organization);
    }

    /// <summary>Writes a new trouble with the organization's payments to the audit log, and alerts the operators.</summary>
    public static void ReportTrouble(Organization organization, string trouble)
    {
        var customer = Find(organization)?.Customer;
        organization.Root.Audit("billing.trouble", customer, reason: trouble);
        organization.Root.Alert(AlertTypes.BillingTrouble, ("customer", customer), ("trouble", trouble));
    }

    /// <summary>Stores changes to the payer. Use <see cref="Assign"/> to give the organization another customer.</summary>
    public static Payer Store(Organization organization, Payer payer)
    {
        organization.Records.Set(Payer.Table, organization.Id, payer);
        return payer;
    }

    public static void SetLink(Platform platform, PaymentProvider provider, string id, PayerLink? link) =>
        platform.Shared.Set(PayerLink.Table, Key(provider, id), link);

    private static Payer? Stored(Organization organization) => organization.Records.Get(Payer.Table, organization.Id);

    private static Payer Replace(Organization organization, PaymentProvider? provider, string customer) => Store(
        organization,
        new(provider, customer) { SubscribedBefore = HasEverSubscribed(organization), Reads = Stored(organization)?.Reads ?? default });

    private static string Key(PaymentProvider provider, string id) => $"{provider.Name}/{id}";
}
