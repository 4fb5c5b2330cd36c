namespace Headroom.Core.Values;

/// <summary>Why a request fails, in order of precedence.</summary>
public enum RefusalCode
{
    Unauthenticated,
    NotFound,
    Forbidden,
    InvalidRequest,
    TooLarge,
    PreconditionFailed,
    Conflict,
    UnknownResource,
    OrderLimit,
    SubscriptionInactive,
    QuotaExceeded,
    CreditExhausted,
    PolicyBlocked,
    Unavailable,
    InternalError,
}

/// <summary>A "no" that explains itself.</summary>
public sealed record Refusal(RefusalCode Code, string Detail)
{
    /// <summary>Where in the request the fault is.</summary>
    public string? Field { get; init; }

    public Seq<Violation> Violations { get; init; }

    /// <summary>Set when waiting this long would let the request pass.</summary>
    public Duration? RetryAfter { get; init; }

    /// <summary>The payment provider's page for the payment that the request waits for.</summary>
    public string? PaymentUrl { get; init; }

    /// <summary>The server can answer others, and only this tenant or this kind of request has to wait.</summary>
    public bool IsPartial { get; init; }

    public static Refusal Unauthenticated { get; } =
        new(RefusalCode.Unauthenticated, "The request has no valid token. Send one as \"Authorization: Bearer TOKEN\".");

    public static Refusal NotFound(string kind, string name) => new(RefusalCode.NotFound, $"There is no {kind} {Names.Quote(name)}.");

    public static Refusal Forbidden(string detail) => new(RefusalCode.Forbidden, detail);

    public static Refusal Invalid(string field, string fault) => new(RefusalCode.InvalidRequest, $"{field}: {fault}.") { Field = field };

    public static Refusal TooLarge(string field, int most, string of) =>
        new(RefusalCode.TooLarge, $"{field}: at most {most} {of} are allowed.") { Field = field };

    public static Refusal Conflict(string detail) => new(RefusalCode.Conflict, detail);

    public static Refusal Unregistered(string kind, string name, string field) =>
        new(RefusalCode.UnknownResource, $"{field}: the {kind} {Names.Quote(name)} is not registered.") { Field = field };

    public static Refusal Unavailable(string detail) => new(RefusalCode.Unavailable, detail) { RetryAfter = Duration.FromSeconds(1) };

    /// <inheritdoc cref="IsPartial"/>
    public static Refusal PartlyUnavailable(string detail) => Unavailable(detail) with { IsPartial = true };

    /// <summary>The same refusal, said of one part of a larger request.</summary>
    public Refusal Within(string part) => this with { Detail = $"{part}: {Detail}" };

    public RefusedException AsException() => new(this);
}

/// <summary>
/// Ends a command and undoes all that it changed. The everyday refusals of claims and usage are returned as
/// values instead.
/// </summary>
public sealed class RefusedException(Refusal refusal) : Exception(refusal.Detail)
{
    public Refusal Refusal { get; } = refusal;
}
