using Headroom.Core.Access;
using Headroom.Core.Alerts;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Claims;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Invoicing;
using Headroom.Core.Meters;
using Headroom.Core.Notifications;
using Headroom.Core.Outbox;
using Headroom.Core.Payments;
using Headroom.Core.Policies;
using Headroom.Core.Records;
using Headroom.Core.Requests;
using Headroom.Core.State;
using Headroom.Core.Usage;

namespace Headroom.Core.Format;

/// <summary>Every kind of stored record, in order of its number. A root's rows are stored in that order too.</summary>
public static class Tables
{
    public static IReadOnlyList<Table> All { get; } =
    [
        Catalog.Table,
        Token.Table,
        NamespaceBinding.Table,
        CatalogRollout.Table,
        StoredCurrency.Table,
        Retention.DefaultsApply,
        ErasedVersion.Table,
        StoredKeyId.Table,
        Scope.Organizations,
        Scope.Table,
        Token.OfScopes,
        NextDue.Table,
        StoredTimer.Table,
        Scope.WithPolicies,
        AccountState.Table,
        Credit.Table,
        Invoice.Table,
        CreditHistory.Table,
        Alert.Log,
        LedgerEntry.Log,
        Charge.Log,
        UsageDetail.Log,
        PendingAlert.Table,
        OfferingNotice.Table,
        Charge.Hourly,
        PlanCreditHistory.Table,
        TierTotals.Table,
        AuditEntry.Log,
        OrganizationState.Table,
        ScopeCounters.Table,
        PerValueCounter.Table,
        RaisedAlert.Table,
        UnbilledPart.Table,
        TierTotal.Table,
        Claim.Table,
        Waiter.Table,
        Release.Table,
        EndedHold.Table,
        FreedOfferings.Table,
        Receipt.Table,
        Bucket.Table,
        Reading.Table,
        MeterTotal.Table,
        BucketSplit.Table,
        Repricing.Table,
        PolicyRecount.Table,
        Message.Unsent,
        Message.Sent,
        WebhookList.Table,
        MailTemplate.Table,
        Payer.Table,
        PayerLink.Table,
        Purchase.Table,
        AutomaticPayment.Table,
        PaymentState.Table,
        RequestForMore.Table,
        RequestForMore.Pending,
    ];
}
