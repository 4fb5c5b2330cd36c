namespace Headroom.AspNetCore;

/// <summary>Lets a handler that calls Headroom itself answer a refusal in the same way as <c>RequireQuota</c>.</summary>
public static class HeadroomResults
{
    /// <summary>
    /// Passes a refusal on, with <c>Retry-After</c> and <c>RateLimit</c> if waiting would help. An unknown tenant becomes a 403, an outage
    /// a 503, and a fault of the application's own, such as a revoked token, a 500; their causes are logged and not shown.
    /// </summary>
    public static IResult ToHttpResult(this Problem problem) => Refusal.Of(problem);

    /// <summary>Adds the <c>RateLimit</c> and <c>RateLimit-Policy</c> headers, if a hold or usage met a limit that resets.</summary>
    public static void AddRateLimitHeaders(this HttpResponse response, RateLimitInfo? limit) =>
        RateLimitHeaders.Write(response.Headers, limit is null ? [] : [limit]);

    /// <summary>Adds the <c>Headroom-Warning</c> header, if there are warnings.</summary>
    public static void AddHeadroomWarnings(this HttpResponse response, IReadOnlyList<LimitViolation> warnings)
    {
        if (warnings.Count > 0)
        {
            response.Headers.Append(LimitViolation.WarningHeader, LimitViolation.Summarize(warnings));
        }
    }
}
