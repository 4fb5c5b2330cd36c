using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Alerts;

/// <summary>Something crossed a threshold. An alert is raised once per crossing, and again only after re-arming.</summary>
public sealed record Alert(string Id, string Type, ScopePath Scope, Instant Time, Map<string> Details)
{
    public static Log<Alert> Log { get; } = new(20) { KeptFor = retention => retention.Alerts };

    public string? Lineage { get; init; }

    /// <summary>Whether one of the <see cref="AlertDetails"/> has this item.</summary>
    internal bool Lists(string detail, string item) => Details[detail]?.Split(AlertDetails.Separator).Contains(item) == true;
}

public static class AlertTypes
{
    public const string QuotaThreshold = "quota.threshold";
    public const string ClaimGranted = "claim.granted";
    public const string SubscriptionChanged = "subscription.changed";
    public const string TrialEnding = "trial.ending";
    public const string BillingTrouble = "billing.trouble";
    public const string PaymentFailed = "payment.failed";
    public const string TopUpStopped = "topup.stopped";
    public const string CreditLow = "credit.low";
    public const string CreditEmpty = "credit.empty";
    public const string CreditRestored = "credit.restored";
    public const string PolicyFired = "policy.fired";
    public const string PolicyCleared = "policy.cleared";
    public const string StatementReady = "statement.ready";
    public const string RequestCreated = "request.created";
    public const string RequestApproved = "request.approved";
    public const string RequestDeclined = "request.declined";

    public static IReadOnlyList<string> All { get; } =
        [.. typeof(AlertTypes).GetFields().Select(type => (string)type.GetRawConstantValue()!)];
}

/// <summary>The details that are lists.</summary>
public static class AlertDetails
{
    /// <summary>What the owners of claims are asked to do.</summary>
    public const string Actions = "actions";

    public const string Owners = "owners";
    public const char Separator = ',';
}
