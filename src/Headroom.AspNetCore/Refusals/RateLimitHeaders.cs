using System.Globalization;

namespace Headroom.AspNetCore;

/// <summary>The IETF's <c>RateLimit-Policy</c> and <c>RateLimit</c> fields, with a policy for each resource that refused.</summary>
internal static class RateLimitHeaders
{
    // A structured field's integer has at most fifteen digits.
    private const decimal Largest = 999_999_999_999_999;

    public static void Write(IHeaderDictionary headers, IEnumerable<LimitViolation> violations, long resetSeconds)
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
