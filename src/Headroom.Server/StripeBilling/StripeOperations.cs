using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Plans;

namespace Headroom.Server.StripeBilling;

/// <summary>An organization whose admin has been admitted, and its Stripe customer if it has one yet.</summary>
internal sealed record Buyer(string Name, string Id, string? Customer);

/// <summary>The engine operations that run before and after a call to Stripe. None of them calls Stripe itself.</summary>
internal static class StripeOperations
{
    /// <summary>Checks the caller's permission. This comes before any call to Stripe on a tenant's behalf.</summary>
    public static Operation<Buyer> Admit(string scope, string action, Permission permission = Permission.Manage) =>
        Operation.InOrganization(scope, permission, organization => Reply.Ok(BuyerOf(organization))).Audited(action);

    /// <inheritdoc cref="StripeCustomers.DropMissing"/>
    public static Operation<bool> DropCustomer(string scope, string customer) => Managing(scope, organization =>
    {
        StripeCustomers.DropMissing(organization, customer);
        return true;
    });

    /// <summary>Stores a new customer, and returns the one to use. If two were created at once, the first that is stored wins.</summary>
    public static Operation<string> KeepCustomer(string scope, string customer) => Managing(scope, organization =>
        (StripeCustomers.Find(organization) ?? Payers.Assign(organization, StripeCustomers.Provider, customer)).Customer);

    /// <summary>
    /// Audits a call that is about to be made to Stripe, and schedules a read so that its outcome is learned even if this replica dies.
    /// </summary>
    public static Operation<bool> Announce(string scope, string action, string? subject) => Managing(scope, organization =>
    {
        organization.Root.Audit(action, subject);
        StripeSync.Watch(organization);
        return true;
    });

    public static Operation<StripeOrder> Start(string scope, StripeReading? reading, CheckoutRequest request) =>
        Managing(scope, organization =>
        {
            var (plan, addons) = (Names.Id(request.Plan, "plan"), SubscriptionOperations.Addons(request));
            return StripeOrders.Start(organization, reading, plan, addons, request.Confirm);
        }).Slow();

    /// <inheritdoc cref="StripeOrders.Replaced"/>
    public static Operation<Seq<string>> Replaced(string scope, StripeReading? reading) =>
        Managing(scope, organization => StripeOrders.Replaced(organization, reading));

    public static Operation<StripeOrder> Change(string scope, StripeReading? reading, PlanChange change) =>
        Change(scope, reading, change.Confirm, held =>
        {
            var choice = new PlanChoice { Plan = Names.Id(change.Plan, "plan"), Addons = change.Addons };
            return (choice.Plan, choice.Addons is null ? held.Addons : SubscriptionOperations.Addons(choice));
        });

    public static Operation<StripeOrder> Change(string scope, StripeReading? reading, AddonChange change) =>
        Change(scope, reading, change.Confirm, held =>
        {
            var id = Names.Id(change.Id, "id");
            return (held.Plan, change.Quantity == 0 ? held.Addons.Without(id) : held.Addons.With(id, change.Quantity));
        });

    public static Operation<StripeSubscription> Running(string scope, StripeReading? reading) =>
        Managing(scope, organization => StripeOrders.Running(organization, reading));

    /// <summary>What to charge for the credit, in the currency's smallest unit.</summary>
    public static Operation<long> PriceOfCredit(string scope, CreditPurchase purchase) => Managing(scope, organization =>
        TypedNumbers.ReadMoney(purchase.Amount.Text, "amount") is { IsPositive: true } amount
            ? MinorUnits.From(amount, organization.Settings.Currency, "amount")
            : throw Refusal.Invalid("amount", "must be above zero").AsException());

    public static Operation<Seq<StripePrice>> Prices() =>
        Operation.Global(Permission.Operate, platform => Reply.Ok(StripePrice.All(platform.Catalog, platform.Settings.Currency)));

    /// <summary>The name of the organization that a customer pays for; null for a customer that is not Headroom's.</summary>
    public static Operation<string?> OrganizationOf(string customer) => Operation.Global(Permission.Operate, platform =>
        Reply.Ok(Payers.LinkOf(platform, StripeCustomers.Provider, customer)?.Organization.Text));

    public static Operation<bool> RequestRead(string scope, string cause) => IfItExists(scope, true, organization =>
    {
        StripeSync.Request(organization, cause);
        return true;
    });

    public static Operation<Nothing> RequestReadForCharge(string charge, string cause) => Operation.Global(Permission.Operate, platform =>
    {
        StripeSync.RequestForCharge(platform, charge, cause);
        return Reply.NoContent();
    });

    public static Operation<ReadTicket?> BeginRead(string scope, Duration every, bool isScheduled) =>
        IfItExists(scope, null, organization => StripeSync.Begin(organization, every, isScheduled));

    /// <summary>False if the read must be made again.</summary>
    public static Operation<bool> FinishRead(string scope, ReadTicket ticket, StripeReading reading) =>
        IfItExists(scope, true, organization => StripeSync.Finish(organization, ticket, reading));

    /// <summary>Null if the payment needs no call to Stripe any more.</summary>
    public static Operation<ChargeOrder?> PreparePayment(string scope, string id) =>
        IfItExists(scope, null, organization => OrderFor(organization, id));

    /// <summary>Stores the id of the object that was made for a payment, unless the customer has changed, and prepares it again.</summary>
    public static Operation<ChargeOrder?> AttachPayment(ChargeOrder order, string providerId) =>
        IfItExists(order.Buyer.Name, null, organization =>
        {
            if (BuyerOf(organization) != order.Buyer)
            {
                throw Refusal.Conflict($"The customer of {organization.Name} has changed. Repeating this is safe.").AsException();
            }

            PaymentOutcomes.Attach(organization, order.Payment.Id, providerId);
            return OrderFor(organization, order.Payment.Id);
        });

    public static Operation<bool> FailPayment(ChargeOrder order, ChargeFailure failure) =>
        IfItExists(order.Buyer.Name, true, organization =>
        {
            PaymentOutcomes.Fail(organization.Account, order.Payment, failure.Reason, failure.IsGone);
            return true;
        });

    private static Buyer BuyerOf(Organization organization) =>
        new(organization.Name.Text, organization.Id, StripeCustomers.Find(organization)?.Customer);

    private static ChargeOrder? OrderFor(Organization organization, string id) =>
        PaymentOutcomes.Prepare(organization.Account, id) is { } payment
            ? new(BuyerOf(organization), payment, organization.Settings.Currency)
            : null;

    private static Operation<StripeOrder> Change(
        string scope, StripeReading? reading, bool confirmed, Func<PaidSubscription, (string, Map<int>)> choose) =>
        Managing(scope, organization => StripeOrders.Change(organization, reading, choose, confirmed)).Slow();

    private static Operation<T> Managing<T>(string scope, Func<Organization, T> decide) =>
        Operation.InOrganization(scope, Permission.Manage, organization => Reply.Ok(decide(organization)));

    private static Operation<T> IfItExists<T>(string scope, T otherwise, Func<Organization, T> decide) =>
        Operation.Under(scope, platform =>
            Reply.Ok(platform.Open(ScopePath.Parse(scope)) is { } organization ? decide(organization) : otherwise));
}
