using Headroom.Core.Audit;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>Stores an organization's automatic payments, and hands them to the provider.</summary>
public static class PaymentRecords
{
    public static AutomaticPayment? Find(Organization organization, string id) =>
        organization.Records.Get(AutomaticPayment.Table, organization.Root.Key(id));

    public static IEnumerable<AutomaticPayment> List(Organization organization, string? after = null) =>
        organization.Root.ScanRows(AutomaticPayment.Table, after).Select(row => row.Record);

    internal static ICharger? ChargerOf(Organization organization) => organization.Settings.Listeners.OfType<ICharger>().FirstOrDefault();

    /// <summary>Stores a payment, and asks the provider to charge or cancel it.</summary>
    internal static void Request(Organization organization, AutomaticPayment payment)
    {
        Store(organization, payment with { RequestedAt = organization.Now });
        ChargerOf(organization)?.Request(organization, payment);
    }

    /// <summary>Stores a payment, and keeps the account's list of open ones in step. Each new status is audited.</summary>
    internal static void Store(Organization organization, AutomaticPayment payment)
    {
        if (Find(organization, payment.Id)?.Status != payment.Status)
        {
            var what = $"{payment.Kind.Word()} of {payment.Amount} {organization.Settings.Currency}";
            organization.Root.Audit($"payment.{payment.Status.Word()}", payment.Id, reason: what, actor: Caller.System.Name);
        }

        organization.Records.Set(AutomaticPayment.Table, organization.Root.Key(payment.Id), payment);
        var isOpen = payment.IsUnderWay
            || payment is { Kind: PaymentKind.Collection, Status: not (PaymentStatus.Paid or PaymentStatus.Canceled) };
        PaymentState.Change(organization, state => state with
        {
            Open = state.Open.Where(each => each.Id != payment.Id).Concat(isOpen ? [payment] : [])
                .OrderBy(each => each.Id, StringComparer.Ordinal)
                .ToSeq(),
        });
    }
}
