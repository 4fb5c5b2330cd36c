using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>An RFC 9457 problem document. Programs should go by <paramref name="Code"/>.</summary>
public sealed record Problem(int Status, string Code, string Title, string Detail)
{
    /// <summary>The code, as a URI.</summary>
    public string Type => $"urn:headroom:problem:{Code}";

    /// <summary>Where in the request the fault is.</summary>
    public string? Field { get; init; }

    /// <summary>Every limit that failed, nearest scope first.</summary>
    public IReadOnlyList<LimitViolation>? Violations { get; init; }

    /// <summary>Set when waiting this long would let the request pass. Also sent as <c>Retry-After</c>.</summary>
    public long? RetryAfterSeconds { get; init; }

    /// <summary>True on a 503 that concerns only this tenant or this kind of request. A client should go on sending others.</summary>
    public bool? Partial { get; init; }

    /// <summary>The payment provider's page for the payment that the request waits for.</summary>
    public string? PaymentUrl { get; init; }

    /// <summary>In a limit's refusal, the tightest limit that the request met and that resets.</summary>
    public RateLimitInfo? RateLimit { get; init; }

    /// <summary>The name of the feature, if the request was refused because that is off.</summary>
    public string? Feature { get; init; }

    /// <summary>That feature's description, if it has one.</summary>
    public string? Description { get; init; }
}

/// <summary>A limit that a request goes over. <paramref name="Requested"/> is the growth.</summary>
public sealed record LimitViolation(
    string Scope,
    string Resource,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] LabelSelector? Selector,
    Quantity Requested)
{
    /// <summary>The header of a reply that passed with warnings.</summary>
    public const string WarningHeader = "Headroom-Warning";

    /// <summary>Withheld from a scoped token if the limit spans organizations, as is <see cref="Used"/>.</summary>
    public Quantity? Limit { get; init; }

    /// <summary>What counted before the request.</summary>
    public Quantity? Used { get; init; }

    /// <summary>The unused reserves of projects, which count beside what is used.</summary>
    public Quantity? Reserved { get; init; }

    /// <summary>Set when the limit is an offering's.</summary>
    public string? Offering { get; init; }

    /// <summary>The resource's unit, if it has one.</summary>
    public string? Unit { get; init; }

    /// <summary>The resource's description, if it has one.</summary>
    public string? Description { get; init; }

    /// <summary>
    /// The value of <see cref="WarningHeader"/>. It holds numbers and percent-encoded names, never a label's text, and is short enough
    /// for any proxy.
    /// </summary>
    public static string Summarize(IEnumerable<LimitViolation> warnings)
    {
        const int Longest = 2000;
        var text = string.Join(", ", warnings.Take(5)
            .Select(warning => $"{ScopeNames.ForUrl(warning.Scope)} is over its limit of {warning.Limit} {warning.Resource}"));
        return text.Length > Longest ? text[..Longest] + "..." : text;
    }
}

/// <summary>The values of <see cref="Problem.Code"/>.</summary>
public static class ProblemCodes
{
    /// <summary>401: no valid token.</summary>
    public const string Unauthenticated = "unauthenticated";

    /// <summary>404: no such thing, or outside the token's scope.</summary>
    public const string NotFound = "not_found";

    /// <summary>403: the role doesn't allow it.</summary>
    public const string Forbidden = "forbidden";

    /// <summary>400: malformed.</summary>
    public const string InvalidRequest = "invalid_request";

    /// <summary>413: over a stated size.</summary>
    public const string TooLarge = "too_large";

    /// <summary>412: <c>If-Match</c> names another version.</summary>
    public const string PreconditionFailed = "precondition_failed";

    /// <summary>409: an id reused with other content, or something still in use.</summary>
    public const string Conflict = "conflict";

    /// <summary>422: not registered.</summary>
    public const string UnknownResource = "unknown_resource";

    /// <summary>422: outside the offering's order limits.</summary>
    public const string OrderLimit = "order_limit";

    /// <summary>403: over what a suspended organization keeps.</summary>
    public const string SubscriptionInactive = "subscription_inactive";

    /// <summary>403, or 429 when a reset would let it pass.</summary>
    public const string QuotaExceeded = "quota_exceeded";

    /// <summary>402: locked, or not enough credit.</summary>
    public const string CreditExhausted = "credit_exhausted";

    /// <summary>403: a fired policy blocks it.</summary>
    public const string PolicyBlocked = "policy_blocked";

    /// <summary>424: a call in a batch was not run, because an earlier one did not pass.</summary>
    public const string Skipped = "skipped";

    /// <summary>503: the store can't answer, or the queue is full. A write may or may not have been stored; repeat it.</summary>
    public const string Unavailable = "unavailable";

    /// <summary>500: a fault in Headroom. Nothing was changed.</summary>
    public const string InternalError = "internal_error";
}
