using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>An automatic payment as its provider states it now.</summary>
public sealed record PaymentReport(string Id, string ProviderId, PaymentStatus Status)
{
    public string? Reason { get; init; }

    public string? PaymentUrl { get; init; }

    public Money TakenBack { get; init; }
}

/// <summary>What follows from the provider's answers about a payment. The credit itself comes from <see cref="Purchases"/>.</summary>
public static class PaymentOutcomes
{
    /// <summary>Gives a payment that needs a call to the provider, after checking that it is still wanted.</summary>
    public static AutomaticPayment? Prepare(Account account, string id)
    {
        AutomaticPayments.Review(account);
        return PaymentRecords.Find(account.Organization, id) is { NeedsCall: true } payment ? payment : null;
    }

    /// <summary>
    /// Stores the object that the provider has made for a payment and not charged yet. The first one stays, so however many are made, only
    /// one is ever charged.
    /// </summary>
    public static void Attach(Organization organization, string id, string providerId)
    {
        if (PaymentRecords.Find(organization, id) is { Status: PaymentStatus.Pending, ProviderId: null } payment)
        {
            PaymentRecords.Store(organization, payment with { ProviderId = providerId });
        }
    }

    /// <summary>Ends a payment that could not be tried, unless it has moved on since <paramref name="tried"/> was read.</summary>
    /// <param name="account">Whose it is.</param>
    /// <param name="tried">The payment as the caller knew it.</param>
    /// <param name="reason">Why, as a sentence.</param>
    /// <param name="isGone">The provider no longer has its object, so it can't be paid by hand either.</param>
    public static void Fail(Account account, AutomaticPayment tried, string reason, bool isGone = false)
    {
        if (PaymentRecords.Find(account.Organization, tried.Id) is { Status: PaymentStatus.Pending } payment
            && payment.ProviderId == tried.ProviderId)
        {
            var failed = payment with { Status = PaymentStatus.Failed, Reason = reason };
            Change(account, payment, isGone ? failed with { ProviderId = null, IsWithdrawn = false } : failed);
            AutomaticPayments.Review(account);
        }
    }

    /// <summary>Stores what the provider says. Reports must come in order, and repeating one changes nothing.</summary>
    public static void Follow(Account account, PaymentReport report)
    {
        if (PaymentRecords.Find(account.Organization, report.Id) is not { } payment || payment.ProviderId != report.ProviderId)
        {
            return;
        }

        var status = (payment.Status, report.Status) switch
        {
            (PaymentStatus.Paid, _) or (_, PaymentStatus.Paid) => PaymentStatus.Paid,
            (PaymentStatus.Canceled or PaymentStatus.Void, _) or (_, PaymentStatus.Pending) => payment.Status,
            (PaymentStatus.Failed, _) when payment.Kind == PaymentKind.TopUp => payment.Status,
            (_, PaymentStatus.Void) when payment.IsWithdrawn => PaymentStatus.Canceled,
            (_, PaymentStatus.Void) when payment.Kind == PaymentKind.TopUp => PaymentStatus.Failed,
            _ => report.Status,
        };
        Change(account, payment, payment with
        {
            Status = status,
            Reason = status switch
            {
                PaymentStatus.Paid => null,
                PaymentStatus.Failed => report.Reason ?? payment.Reason,
                _ => payment.Reason,
            },
            PaymentUrl = report.PaymentUrl,
            TakenBack = report.TakenBack,
            IsWithdrawn = payment.IsWithdrawn && status is PaymentStatus.Pending or PaymentStatus.Failed,
        });
    }

    internal static void Change(Account account, AutomaticPayment before, AutomaticPayment after)
    {
        var organization = account.Organization;
        if (after == before)
        {
            return;
        }

        var reached = after.Status == before.Status ? default(PaymentStatus?) : after.Status;
        switch (after.Kind, reached)
        {
            case (PaymentKind.TopUp, PaymentStatus.Paid):
                TopUps.CountPaid(organization, after);
                break;
            case (PaymentKind.TopUp, PaymentStatus.Failed):
                TopUps.CountDecline(organization);
                after = after with { IsWithdrawn = false };
                break;
            case (PaymentKind.Collection, PaymentStatus.Canceled):
                DebtCollection.CarryBack(account, before);
                break;
        }

        PaymentRecords.Store(organization, after);
        if (reached == PaymentStatus.Failed)
        {
            AlertFailed(organization, after);
        }

        if (reached is not null && after.Kind == PaymentKind.Collection && DebtCollection.TroubleWith(organization, after) is { } trouble)
        {
            Payers.ReportTrouble(organization, trouble);
        }
    }

    private static void AlertFailed(Organization organization, AutomaticPayment payment) => organization.Root.Alert(
        AlertTypes.PaymentFailed,
        ("payment", payment.Id),
        ("kind", payment.Kind.Word()),
        ("amount", payment.Amount.ToString()),
        ("currency", organization.Settings.Currency),
        ("invoice", payment.Invoice),
        ("reason", payment.Reason),
        ("paymentUrl", payment.PaymentUrl));
}
