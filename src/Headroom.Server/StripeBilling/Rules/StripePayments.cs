using Headroom.Core.Billing;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;

namespace Headroom.Server.StripeBilling;

/// <summary>Turns a customer's payments, with their refunds and disputes, into credit in the organization's account.</summary>
internal static class StripePayments
{
    /// <summary>Returns what a person should look into.</summary>
    public static List<string> Follow(Account account, StripeReading reading)
    {
        var organization = account.Organization;
        var troubles = reading.Payments.Where(each => each.PaymentStatus == "paid").Select(each => Credit(account, each, null)).ToList();
        foreach (var payment in reading.Automatic.Where(each => each.OrganizationId == organization.Id && MayHaveNews(organization, each)))
        {
            // Money that has arrived is credited even if the payment is not on record, as after a restore from a backup.
            var (funds, status) = (payment.Funds, payment.Status);
            troubles.Add(status == PaymentStatus.Paid ? Credit(account, funds, payment.Kind) : null);
            PaymentOutcomes.Follow(account, new(payment.Payment, funds.Id, status)
            {
                Reason = payment.Failure,
                PaymentUrl = payment.PaymentUrl,
                TakenBack = MinorUnits.ToMoney(funds.TakenBack, organization.Settings.Currency),
            });
        }

        AutomaticPayments.Review(account);
        return [.. troubles.OfType<string>()];
    }

    // An account may have had thousands of top-ups, and those that failed or were paid long ago need not be looked up on every read.
    private static bool MayHaveNews(Organization organization, StripeAutomaticPayment payment) =>
        payment is { Kind: PaymentKind.Collection } or { Funds.Refunded: > 0 } or { Funds.Disputes.Count: > 0 }
        || (payment.Status == PaymentStatus.Paid && payment.Funds.CanChange(organization.Now))
        || PaymentState.Of(organization).UnderWay?.Id == payment.Payment;

    private static string? Credit(Account account, StripePayment payment, PaymentKind? kind)
    {
        var currency = account.Organization.Settings.Currency;
        if (payment.Amount <= 0)
        {
            return null;
        }

        if (!payment.Currency.Equals(currency, StringComparison.OrdinalIgnoreCase))
        {
            var what = kind is null ? "Checkout" : "Payment";
            return $"{what} {payment.Id} was paid in {payment.Currency}, not {currency}, and was not credited.";
        }

        var (paid, takenBack) = (MinorUnits.ToMoney(payment.Amount, currency), MinorUnits.ToMoney(payment.TakenBack, currency));
        Purchases.Follow(account, new CreditPayment($"stripe:{payment.Id}", "Stripe", paid, takenBack) { Kind = kind });
        return null;
    }
}
