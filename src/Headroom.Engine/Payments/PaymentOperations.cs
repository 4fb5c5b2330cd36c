using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Payments;

/// <summary>Reads the collections and top-ups of an organization.</summary>
public static class PaymentOperations
{
    public static Operation<Page<PaymentReply>> List(string scope, Paging paging = default) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
            paging.Take(PaymentRecords.List(organization, paging.After), payment => payment.Id, payment => Show(organization, payment)));

    /// <summary>The latest ones, newest first.</summary>
    public static Operation<List<PaymentReply>> Latest(string scope, int count) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
            Reply.Ok(PaymentRecords.List(organization).TakeLast(count).Reverse().Select(each => Show(organization, each)).ToList())).Slow();

    private static PaymentReply Show(Organization organization, AutomaticPayment payment) => new(
        payment.Id,
        payment.Kind.Word(),
        payment.Status.Word(),
        payment.Amount.Show(),
        organization.Settings.Currency,
        payment.Created.ToDateTimeOffset())
    {
        Invoice = payment.Invoice,
        ProviderId = payment.ProviderId,
        Reason = payment.Reason,
        PaymentUrl = payment.PaymentUrl,
        TakenBack = payment.TakenBack.IsZero ? default(Quantity?) : payment.TakenBack.Show(),
    };
}
