using System.Reflection;
using Headroom.Core.Alerts;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Invoicing;
using Headroom.Core.Limits;
using Headroom.Core.Notifications;
using Headroom.Core.Payments;
using Headroom.Core.Prices;
using Headroom.Core.Requests;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Server.Payments;

namespace Headroom.Server.OpenApi;

/// <summary>The words that a text field or a query parameter may hold, under the name that generated clients give their type.</summary>
public sealed record ListedValues(string Name, IReadOnlyList<string> Words)
{
    public static ListedValues AlertType { get; } = new("AlertType", AlertTypes.All);

    public static ListedValues Outcome { get; } = new("AuditOutcome", [AuditEntry.Done, AuditEntry.Refused]);

    public static ListedValues Step { get; } = new("HistoryStep", [PeriodKind.Hour.Word(), PeriodKind.Day.Word(), PeriodKind.Month.Word()]);

    private static Dictionary<string, ListedValues> ByField { get; } = ByFieldOf(
        (Of<Role>(), "TokenRequest.Role TokenReply.Role CallerReply.Role"),
        (new("ConsoleRole", [Role.Viewer.Word(), Role.Admin.Word()]), "SignInLinkRequest.Role"),
        (Of<Phase>(), "ClaimReply.Phase"),
        (Of<SubscriptionStatus>(), "SubscriptionRequest.Status SubscriptionReply.Status StandingReply.Subscription QuotaStatus.Status"),
        (Of<RequestStatus>(), "MoreReply.Status"),
        (Of<PaymentStatus>(), "PaymentReply.Status"),
        (Of<PaymentKind>(), "PaymentReply.Kind"),
        (Of<DeliveryState>(), "DeliveryRow.State"),
        (Of<ResourceType>(), "ResourceDefinition.Type HistoryReply.Type"),
        (Of<OnExceed>(), "ResourceDefinition.OnExceed ScopeDefinition.OnExceed"),
        (Of<PeriodKind>("Period"), "ResourceDefinition.Period PolicyDefinition.Period"),
        (Of<GrantMode>(), "GrantDefinition.Mode QuotaSource.Mode"),
        (Of<SourceKind>(), "QuotaSource.Kind"),
        (Of<TariffPer>(), "TariffDefinition.Per CostPartRow.Per"),
        (Of<OutsideMode>(), "ResourceOutside.Mode"),
        (Of<WhenStale>(), "ResourceOutside.WhenStale"),
        (Of<EntryKind>("LedgerKind"), "LedgerRow.Kind"),
        (Of<InvoiceLineKind>(), "InvoiceRow.Kind"),
        (Of<MailFormat>(), "EmailTemplateRequest.Format EmailTemplateReply.Format EmailReply.Format"),
        (Of<Change>(), "AppliedChange.Change SyncedPrice.Change"),
        (new("CostPartKind", [.. Of<RateKind>().Words, "other"]), "CostPartRow.Kind"),
        (new("ProblemCode", [.. Of<RefusalCode>().Words, ProblemCodes.Skipped]), "Problem.Code RejectedEvent.Code"),
        (new("SelectorOperator", Enum.GetNames<SelectorOperator>()), "LabelRequirement.Operator"),
        (new("PolicyAction", [.. Enum.GetValues<PolicyAction>().Select(Policy.Word)]),
            "PolicyDefinition.Actions PolicyStanding.Actions StandingReply.Actions"),
        (new("BillingProvider", PaymentSetup.ProviderNames), "BillingConfig.Provider PayerReply.Provider"),
        (new("CheckoutStatus", ["open", "complete", "expired"]), "VerifyReply.Status"),
        (AlertType, "AlertRow.Type WebhookEvent.Type WebhookRequest.Types WebhookReply.Types"),
        (Outcome, "AuditRow.Outcome"),
        (Step, "HistoryReply.Step"));

    public static ListedValues Of<T>(string? name = null)
        where T : struct, Enum => new(name ?? typeof(T).Name, [.. Enum.GetValues<T>().Select(value => value.Word())]);

    /// <summary>Null if the field may hold any text.</summary>
    public static ListedValues? Of(MemberInfo? field) => ByField.GetValueOrDefault($"{field?.DeclaringType?.Name}.{field?.Name}");

    private static Dictionary<string, ListedValues> ByFieldOf(params (ListedValues Values, string Fields)[] lists) =>
        lists.SelectMany(list => list.Fields.Split(' ').Select(field => (field, list.Values))).ToDictionary();
}
