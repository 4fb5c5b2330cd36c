using Headroom.Core.Definitions;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Server.StripeBilling;

/// <summary>Describes the problems with a Stripe customer that a person must look into, each in a sentence or two.</summary>
internal static class StripeTroubles
{
    public static string MissingCustomer(string customer) =>
        $"Stripe has no customer {customer}. An operator must check STRIPE_SECRET_KEY, or unlink the customer.";

    public static IEnumerable<string> Of(Catalog catalog, Seq<StripeSubscription> subscriptions) =>
        subscriptions.Select(each => Of(catalog, each)).OfType<string>();

    /// <summary>Writes each trouble that is new to the audit log, and alerts the operators. Gives the text to keep on the payer.</summary>
    public static string? Report(Organization organization, Payer payer, IReadOnlyList<string> troubles)
    {
        foreach (var trouble in troubles.Where(each => payer.Trouble?.Contains(each, StringComparison.Ordinal) != true))
        {
            Payers.ReportTrouble(organization, trouble);
        }

        return troubles.Count == 0 ? null : string.Join(' ', troubles);
    }

    private static string? Of(Catalog catalog, StripeSubscription subscription) => subscription switch
    {
        { HasFailedFirstPayment: true } => $"The first payment for subscription {subscription.Id} failed. A new checkout replaces it.",
        _ when !StripeSubscriptions.IsCollected(subscription) => null,
        _ when !subscription.HasPlanIn(catalog) =>
            $"No plan has a price of subscription {subscription.Id}. Give the plan its stripe.priceId.",
        { IsCollectionPaused: true } => $"Collection is paused for subscription {subscription.Id}, so its plan applies without payment.",
        { CurrentInvoice: { IsWrittenOff: true } invoice } =>
            $"Invoice {invoice.Id} of subscription {subscription.Id} is {invoice.Status}, so its plan applies without payment.",
        _ => null,
    };
}
