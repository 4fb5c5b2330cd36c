using System.Globalization;

namespace Headroom.AspNetCore;

/// <summary>The IETF's <c>RateLimit-Policy</c> and <c>RateLimit</c> fields, with a policy for each resource.</summary>
internal static class RateLimitHeaders
{
    // A structured field's integer has at most fifteen digits.
    private const decimal Largest = 999_999_999_999_999;

    public static void Write(IHeaderDictionary headers, IEnumerable<RateLimitInfo> limits)
    {
        foreach (var limit in limits.OrderBy(limit => limit.Remaining.ToDecimal()).DistinctBy(limit => limit.Resource))
        {
            var (remaining, policy) = limit.ToHeaders();
            headers.Append(RateLimitInfo.PolicyHeader, policy);
            headers.Append(RateLimitInfo.Header, remaining);
        }
    }

    /// <summary>Replaces the fields of an earlier check that passed, since its amounts are given back.</summary>
    public static void Write(IHeaderDictionary headers, Problem refusal)
    {
        headers.Remove(RateLimitInfo.PolicyHeader);
        headers.Remove(RateLimitInfo.Header);
        Write(headers, refusal.RateLimit is { } tightest ? [tightest] : []);
        if (refusal is { RetryAfterSeconds: { } seconds, Violations: { } violations })
        {
            // The server describes only its tightest limit, and version 0.1.0 none.
            Write(headers, violations.Where(violation => violation.Resource != refusal.RateLimit?.Resource), seconds);
        }
    }

    private static void Write(IHeaderDictionary headers, IEnumerable<LimitViolation> violations, long resetSeconds)
    {
        var policies = violations
            .Where(violation => violation is { Limit: not null, Used: not null })
            .Select(violation => (violation.Resource, Limit: violation.Limit!.Value.ToDecimal(), Used: violation.Used!.Value.ToDecimal()))
            .OrderBy(policy => policy.Limit - policy.Used)
            .DistinctBy(policy => policy.Resource);
        foreach (var (resource, limit, used) in policies)
        {
            var (quota, remaining) = (Whole(limit), Whole(limit - used));
            headers.Append("RateLimit-Policy", string.Create(CultureInfo.InvariantCulture, $"\"{resource}\";q={quota}"));
            headers.Append("RateLimit", string.Create(CultureInfo.InvariantCulture, $"\"{resource}\";r={remaining};t={resetSeconds}"));
        }
    }

    private static long Whole(decimal amount) => (long)Math.Clamp(amount, 0, Largest);
}
