using Headroom.Core.Payments;

namespace Headroom.Server.StripeBilling;

/// <summary>The payment intent of a top-up, or the invoice of a collection.</summary>
/// <param name="Payment">The id of the automatic payment that it was made for.</param>
/// <param name="OrganizationId">The organization that it was made for.</param>
/// <param name="Kind">Which of the two it is.</param>
/// <param name="Funds">Its id, sum, refunds and disputes, with its status in Stripe's words.</param>
internal sealed record StripeAutomaticPayment(string Payment, string? OrganizationId, PaymentKind Kind, StripePayment Funds)
{
    /// <summary>The status of the payment intent: for an invoice, that of the one through which it is being paid.</summary>
    public string? IntentStatus { get; init; }

    /// <summary>Why the last try failed.</summary>
    public string? Failure { get; init; }

    /// <summary>Stripe's page for paying the invoice, while it is open.</summary>
    public string? PaymentUrl { get; init; }

    public PaymentStatus Status => (Funds.PaymentStatus, IntentStatus) switch
    {
        ("paid" or "succeeded", _) => PaymentStatus.Paid,
        ("void" or "canceled", _) => PaymentStatus.Void,
        ("uncollectible", _) => PaymentStatus.Uncollectible,

        // An invoice is read before its payment intent, which may have succeeded in between.
        (_, "processing" or "succeeded") => PaymentStatus.Processing,
        _ => Failure is null ? PaymentStatus.Pending : PaymentStatus.Failed,
    };
}
