using System.Globalization;
using Microsoft.Extensions.Logging;

namespace Headroom.AspNetCore;

/// <summary>
/// The part of a problem that the application's caller may see. Details about the tenant are passed on. Details about the application, such
/// as its token or Headroom's address, go to the log instead.
/// </summary>
internal sealed partial class Refusal(Problem shown, Problem? withheld = null) : IResult, IStatusCodeHttpResult
{
    public static Refusal NoTenant { get; } = new(Forbidden);

    public int? StatusCode => shown.Status;

    private static Problem Forbidden => new(403, ProblemCodes.Forbidden, "Forbidden", "The request is not for a known tenant.");

    private static Problem Unavailable => new(503, ProblemCodes.Unavailable, "Unavailable", "Limits can't be checked now.")
    {
        RetryAfterSeconds = 1,
    };

    public static Refusal Of(Problem problem) => problem switch
    {
        {
            Code: ProblemCodes.QuotaExceeded or ProblemCodes.SubscriptionInactive or ProblemCodes.CreditExhausted
                or ProblemCodes.PolicyBlocked or ProblemCodes.OrderLimit or RequestCheck.FeatureDisabled
        } => new(WithoutOfferings(problem) with { Detail = problem.ToUserMessage() }),
        { Code: ProblemCodes.NotFound } => new(Forbidden, problem),
        { Code: ProblemCodes.Unavailable } => new(Unavailable, problem),
        _ => new(new(500, ProblemCodes.InternalError, "Internal error", "Limits could not be checked."), problem),
    };

    public Task ExecuteAsync(HttpContext http)
    {
        if (withheld is not null && http.RequestServices.GetService<ILogger<HeadroomClient>>() is { } logger)
        {
            Withheld(logger, shown.Status >= 500 ? LogLevel.Error : LogLevel.Warning, shown.Status, withheld.Code, withheld.Detail);
        }

        http.Response.StatusCode = shown.Status;
        if (shown.RetryAfterSeconds is { } seconds)
        {
            http.Response.Headers.RetryAfter = seconds.ToString(CultureInfo.InvariantCulture);
        }

        RateLimitHeaders.Write(http.Response.Headers, shown);
        return http.Response.WriteAsJsonAsync(shown, HeadroomJson.Options, "application/problem+json");
    }

    // The application's token may see an offering's figures, but they reveal other tenants' use and must not be passed on.
    private static Problem WithoutOfferings(Problem problem) => problem.Violations?.Any(violation => violation.Offering is not null) == true
        ? problem with
        {
            Violations = [.. problem.Violations.Select(each => each.Offering is null ? each : each with { Limit = null, Used = null })],
        }
        : problem;

    [LoggerMessage(EventId = 10, Message = "The request was answered {Status}, since the call to Headroom ended as {Code}: {Detail}")]
    private static partial void Withheld(ILogger logger, LogLevel level, int status, string code, string detail);
}
