namespace Headroom.Core.Requests;

public enum RequestStatus
{
    Pending,
    Approved,
    Declined,
    Withdrawn,
}

/// <summary>An admin's wish for one limit to be <paramref name="Value"/>, for good or <paramref name="Until"/> a time.</summary>
public sealed record RequestForMore(Slice Slice, Limit Value, string Reason, Instant? Until, string? Email)
{
    public string Id { get; init; } = "";

    public ScopePath Scope { get; init; }

    public string? Lineage { get; init; }

    /// <summary>The limit when it was asked.</summary>
    public Limit Current { get; init; }

    public RequestStatus Status { get; init; }

    public Instant Asked { get; init; }

    public string? AskedBy { get; init; }

    public Instant? Decided { get; init; }

    public string? DecidedBy { get; init; }

    public string? Note { get; init; }

    /// <summary>The name of the grant that approving it made.</summary>
    public string? Grant { get; init; }
}

/// <summary>
/// Approves at once an organization's request for at most <paramref name="UpTo"/> of a resource overall, if it is on one
/// of the <paramref name="Plans"/> (any, if none is named) and asks for no longer than <paramref name="MaxDays"/>.
/// </summary>
public sealed record ApprovalRule(string Name, string Resource, Limit UpTo, Seq<string> Plans, int? MaxDays)
{
    public bool Approves(ScopeNode scope, RequestForMore request) =>
        scope.Parent is null
        && request.Slice == new Slice(Resource)
        && !UpTo.IsBelow(request.Value)
        && (Plans.Count == 0 || Plans.Contains(scope.Organization.Subscription?.Plan ?? scope.Catalog.DefaultPlan?.Name))
        && (MaxDays is not { } days || request.Until <= scope.Now + Duration.FromDays(days));

    public static Change Put(Platform platform, ApprovalRule rule) => rule.MaxDays is < 1 or > 36_500
        ? throw Refusal.Invalid("maxDays", "must be 1 to 36500").AsException()
        : CatalogEdits.Put(platform, "ApprovalRule", rule.Name, rule, catalog => catalog.ApprovalRules, (catalog, all) => catalog with { ApprovalRules = all });

    public static void Delete(Platform platform, string name) =>
        CatalogEdits.Delete(platform, "ApprovalRule", name, null, catalog => catalog with { ApprovalRules = catalog.ApprovalRules.Without(name) });
}
