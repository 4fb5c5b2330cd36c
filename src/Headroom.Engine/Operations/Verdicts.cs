using Headroom.Core.Counters;
using Headroom.Core.Quotas;
using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>What replies and metrics say of a decision on a claim or on usage. The metrics leave out dry runs.</summary>
internal static class Verdicts
{
    public static string Outcome(Verdict verdict) => verdict.Warnings.Count > 0 ? "warned" : "granted";

    /// <summary>A limit's refusal counts against the resources that failed; any other against all that were named.</summary>
    public static Reply<T> Refused<T>(Refusal refusal, Map<Amount> resources, bool dryRun, CounterChanges? counters, Instant now)
    {
        var violations = refusal.Violations;
        var failed = violations.Count == 0 ? resources : resources.Only([.. violations.Select(violation => violation.Resource)]);
        return new(0, default!)
        {
            Refusal = refusal,
            Decision = dryRun ? null : (refusal.Code.Word(), failed),
            RateLimit = violations.Count == 0 ? null : RateLimitOf(counters, isCounted: false, now),
        };
    }

    /// <inheritdoc cref="RateLimit.Tightest"/>
    public static RateLimitInfo? RateLimitOf(CounterChanges? counters, bool isCounted, Instant now) =>
        counters is not null && RateLimit.Tightest(counters, isCounted) is var (resource, limit, remaining, (start, end))
            ? new(resource, limit.Show(), remaining.Show(), Seconds(end - now), Seconds(end - start))
            : null;

    private static long Seconds(Duration span) => (long)Math.Ceiling(span.TotalSeconds);
}
