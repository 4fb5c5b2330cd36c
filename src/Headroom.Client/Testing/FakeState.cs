using System.Globalization;
using Quantities = System.Collections.Generic.IReadOnlyDictionary<string, Headroom.Contracts.Quantity>;

namespace Headroom.Client.Testing;

/// <summary>The state of a <see cref="FakeHeadroom"/>. Each call returns a status and a reply.</summary>
internal sealed class FakeState
{
    private readonly Lock gate = new();
    private readonly Dictionary<(string Scope, string Resource), (decimal Value, TimeSpan? RetryAfter)> limits = [];
    private readonly Dictionary<(string Scope, string Feature), bool> features = [];
    private readonly Dictionary<(string Scope, string Id), Quantities> claims = [];
    private readonly Dictionary<(string Scope, string Id), Quantities> usage = [];
    private readonly Dictionary<(string Scope, string Id), Quantities> settled = [];
    private readonly HashSet<(string Scope, string Id)> holds = [];
    private readonly Dictionary<string, SignupRequest> signups = [];

    public void SetLimit(string scope, string resource, decimal limit, TimeSpan? retryAfter) =>
        Locked(() => limits[(scope, resource)] = (limit, retryAfter));

    public void SetFeature(string scope, string feature, bool enabled) => Locked(() => features[(scope, feature)] = enabled);

    public bool IsEnabled(string scope, string feature) => Locked(() => features.GetValueOrDefault((scope, feature)));

    public decimal Used(string scope, string resource) =>
        Locked(() => AmountsOf(scope).Sum(amounts => Of(amounts, resource)));

    public SignupRequest? SignupOf(string organization) => Locked(() => signups.GetValueOrDefault(organization));

    public List<FeatureReply> Features(string scope) => Locked(() =>
        features.Keys.Select(key => key.Feature).Distinct().Order(StringComparer.Ordinal)
            .Select(name => new FeatureReply(name, IsEnabled(scope, name))).ToList());

    /// <summary>A row for the resource that is named, or else for each that the scope has a limit on or has used.</summary>
    public List<QuotaRow> Quotas(string scope, string? resource) => Locked(() =>
    {
        var known = limits.Keys.Where(key => key.Scope == scope).Select(key => key.Resource)
            .Union(AmountsOf(scope).SelectMany(amounts => amounts.Keys));
        return (resource is null ? known : [resource]).Order(StringComparer.Ordinal).Select(name => Quota(scope, name)).ToList();
    });

    public (int, object?) SignUp(SignupRequest signup) => Locked<(int, object?)>(() =>
        (signups.TryAdd(signup.Name, signup) ? 201 : 200, new SignupReply(signup.Name, signups[signup.Name].DisplayName, null)));

    public (int, object?) Claim(string scope, string id, ClaimRequest claim, bool dryRun) => Locked<(int, object?)>(() =>
    {
        var previous = claims.GetValueOrDefault((scope, id));
        if (Refuse(scope, claim.Resources, previous) is { } problem)
        {
            return (problem.Status, problem);
        }

        if (!dryRun)
        {
            claims[(scope, id)] = claim.Resources;
            _ = claim.TtlSeconds is null ? holds.Remove((scope, id)) : holds.Add((scope, id));
        }

        var rateLimit = claim.TtlSeconds is null ? null : RateLimit(scope, claim.Resources, dryRun);
        return (dryRun || previous is not null ? 200 : 201, ClaimCalls.AsGranted(scope, id, claim) with { RateLimit = rateLimit });
    });

    public (int, object?) Release(string scope, string id)
    {
        Locked(() => claims.Remove((scope, id)));
        return (204, null);
    }

    public (int, object?) Record(string scope, UsageRequest request, bool dryRun) => Locked<(int, object?)>(() =>
    {
        if (usage.TryGetValue((scope, request.Id), out var recorded))
        {
            return (200, new UsageReply(request.Id, scope, recorded, true, []));
        }

        if (Refuse(scope, request.Resources, null) is { } problem && request.Enforce != false)
        {
            return (problem.Status, problem);
        }

        if (!dryRun)
        {
            usage[(scope, request.Id)] = request.Resources;
        }

        var rateLimit = request.Enforce == false ? null : RateLimit(scope, request.Resources, dryRun);
        return (dryRun ? 200 : 201, new UsageReply(request.Id, scope, request.Resources, false, []) { RateLimit = rateLimit });
    });

    public (int, object?) Settle(string scope, string id, SettleRequest request) => Locked<(int, object?)>(() =>
    {
        var isFirst = claims.Remove((scope, id)) && settled.TryAdd((scope, id), request.Resources);
        return settled.TryGetValue((scope, id), out var recorded)
            ? (200, new UsageReply(id, scope, recorded, !isFirst, []))
            : (404, new Problem(404, ProblemCodes.NotFound, "Not found", $"There is no claim {id}."));
    });

    private static decimal Of(Quantities? amounts, string resource)
    {
        if (amounts is null || !amounts.TryGetValue(resource, out var amount))
        {
            return 0;
        }

        return decimal.TryParse(amount.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new NotSupportedException($"FakeHeadroom reads plain numbers only, not {amount}.");
    }

    private IEnumerable<Quantities> AmountsOf(string scope) =>
        claims.Concat(usage).Concat(settled).Where(entry => entry.Key.Scope == scope).Select(entry => entry.Value);

    private QuotaRow Quota(string scope, string resource)
    {
        var used = Used(scope, resource);
        var held = claims.Where(entry => entry.Key.Scope == scope && holds.Contains(entry.Key)).Sum(entry => Of(entry.Value, resource));
        return limits.TryGetValue((scope, resource), out var limit)
            ? new(resource, null, limit.Value, used, held, Math.Max(0, limit.Value - used), null, [])
            : new(resource, null, Quantity.Unlimited, used, held, Quantity.Unlimited, null, []);
    }

    // Time stands still here, so each period has only just begun.
    private RateLimitInfo? RateLimit(string scope, Quantities wanted, bool dryRun) => (
        from resource in wanted.Keys
        let limit = limits.GetValueOrDefault((scope, resource))
        where limit.RetryAfter is not null
        let remaining = Math.Max(0, limit.Value - Used(scope, resource) - (dryRun ? Of(wanted, resource) : 0))
        let seconds = (long)limit.RetryAfter!.Value.TotalSeconds
        orderby remaining
        select new RateLimitInfo(resource, limit.Value, remaining, seconds, seconds)).FirstOrDefault();

    private Problem? Refuse(string scope, Quantities wanted, Quantities? previous)
    {
        List<LimitViolation> over =
        [
            .. from resource in wanted.Keys
               let growth = Of(wanted, resource) - Of(previous, resource)
               where growth > 0 && limits.ContainsKey((scope, resource))
               let limit = limits[(scope, resource)].Value
               let used = Used(scope, resource)
               where used + growth > limit
               select new LimitViolation(scope, resource, null, growth) { Limit = limit, Used = used },
        ];
        if (over is not [var first, ..])
        {
            return null;
        }

        var wait = limits[(scope, first.Resource)].RetryAfter;
        var detail = $"{scope} has used {first.Used} of {first.Limit} {first.Resource}.";
        return new(wait is null ? 403 : 429, ProblemCodes.QuotaExceeded, "Quota exceeded", detail)
        {
            Violations = over,
            RateLimit = RateLimit(scope, wanted, dryRun: false),
            RetryAfterSeconds = (long?)wait?.TotalSeconds,
        };
    }

    private T Locked<T>(Func<T> work)
    {
        lock (gate)
        {
            return work();
        }
    }
}
