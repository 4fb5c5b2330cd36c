using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>Refusals as the API states them.</summary>
public static class Problems
{
    /// <summary>The answer to an operation that was to run only if all before it passed.</summary>
    public static Problem Skipped { get; } =
        new(424, ProblemCodes.Skipped, "Skipped", "An earlier call of this batch was refused, or found a feature off.");

    /// <summary>Without a caller, figures that tell of other tenants are withheld. A catalog adds units and descriptions.</summary>
    public static Problem From(Refusal refusal, Caller? caller = null, Catalog? catalog = null)
    {
        var (status, title) = refusal.Code switch
        {
            RefusalCode.Unauthenticated => (401, "Not signed in"),
            RefusalCode.NotFound => (404, "Not found"),
            RefusalCode.Forbidden => (403, "Not allowed for this role"),
            RefusalCode.InvalidRequest => (400, "Invalid request"),
            RefusalCode.TooLarge => (413, "Too large"),
            RefusalCode.PreconditionFailed => (412, "Changed since it was read"),
            RefusalCode.Conflict => (409, "Conflict"),
            RefusalCode.UnknownResource => (422, "Not registered"),
            RefusalCode.OrderLimit => (422, "Outside the order limits"),
            RefusalCode.SubscriptionInactive => (403, "Subscription inactive"),
            RefusalCode.QuotaExceeded => (refusal.RetryAfter is null ? 403 : 429, "Quota exceeded"),
            RefusalCode.CreditExhausted => (402, "Not enough credit"),
            RefusalCode.PolicyBlocked => (403, "Blocked by a policy"),
            RefusalCode.Unavailable => (503, "Unavailable"),
            _ => (500, "Internal error"),
        };
        return new(status, refusal.Code.Word(), title, refusal.Detail)
        {
            Field = refusal.Field,
            PaymentUrl = refusal.PaymentUrl,
            Partial = refusal.IsPartial ? true : null,
            Violations = refusal.Violations.Count == 0 ? null : Show(refusal.Violations, caller, catalog),
            RetryAfterSeconds = refusal.RetryAfter is { } wait ? (long)Math.Ceiling(wait.TotalSeconds) : null,
        };
    }

    public static IReadOnlyList<LimitViolation> Show(Seq<Violation> violations, Caller? caller, Catalog? catalog = null) =>
        violations.Count == 0 ? [] : [.. violations.Select(violation =>
            Show(violation, catalog?.Resources[violation.Resource], hide: violation.IsShared && caller is not { Scope: null }))];

    private static LimitViolation Show(Violation violation, Resource? resource, bool hide) =>
        new(violation.Scope, violation.Resource, Selectors.Show(violation.Selector), violation.Requested.Show())
        {
            Limit = hide ? default(Quantity?) : violation.Limit.Show(),
            Used = hide ? default(Quantity?) : violation.Used.Show(),
            Reserved = violation.Reserved.IsZero ? default(Quantity?) : violation.Reserved.Show(),
            Offering = violation.Offering,
            Unit = resource?.Unit,
            Description = resource?.Description,
        };
}
