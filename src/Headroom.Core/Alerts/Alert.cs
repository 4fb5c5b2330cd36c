namespace Headroom.Core.Alerts;

/// <summary>Something crossed a line. It is raised once per crossing, and again only after re-arming.</summary>
public sealed record Alert(string Id, string Type, ScopePath Scope, Instant Time, Map<string> Details)
{
    public string? Lineage { get; init; }
}

public static class AlertTypes
{
    public const string QuotaThreshold = "quota.threshold";
    public const string ClaimGranted = "claim.granted";
    public const string SubscriptionChanged = "subscription.changed";
    public const string CreditLow = "credit.low";
    public const string CreditEmpty = "credit.empty";
    public const string CreditRestored = "credit.restored";
    public const string PolicyFired = "policy.fired";
    public const string PolicyCleared = "policy.cleared";
    public const string StatementReady = "statement.ready";
    public const string RequestCreated = "request.created";
    public const string RequestApproved = "request.approved";
    public const string RequestDeclined = "request.declined";

    public static IReadOnlyList<string> All { get; } = [.. typeof(AlertTypes).GetFields().Select(type => (string)type.GetRawConstantValue()!)];
}

/// <summary>The details that are lists.</summary>
public static class AlertDetails
{
    /// <summary>What the owners of claims are asked to do.</summary>
    public const string Actions = "actions";

    public const string Owners = "owners";
    public const char Separator = ',';

    internal static string OwnersOf(IEnumerable<Claim> claims) =>
        string.Join(Separator, claims.Select(claim => claim.Owner).OfType<string>().Distinct().Order(StringComparer.Ordinal).Take(Sizes.ListItems));
}

public static class AlertLog
{
    /// <summary>Raises an alert. Details without a value are left out.</summary>
    public static void Alert(this ScopeNode node, string type, params (string Name, string? Value)[] details)
    {
        var stated = Map<string>.From(details.Where(detail => detail.Value is not null).Select(detail => KeyValuePair.Create(detail.Name, detail.Value!)));
        var alert = new Alert(node.Platform.State.NewId(), type, node.Path, node.Now, stated) { Lineage = node.Lineage };
        node.Records.Append(Tables.Alerts, node.Organization.Id, alert);
        foreach (var listener in node.Platform.Settings.Listeners)
        {
            listener.Alerted(node.Organization, alert);
        }
    }

    /// <summary>A subtree's alerts, oldest first.</summary>
    public static IEnumerable<(string Cursor, Alert Entry)> Read(ScopeNode node, LogRange range) =>
        node.Records.Read(Tables.Alerts, node.Organization.Id, range).Where(row => node.Covers(row.Entry.Lineage));
}
