using System.Collections.Concurrent;

namespace Headroom.Kubernetes.Tenancy;

/// <summary>Each scope's subscription status and the policy actions in force, cached for one sync interval.</summary>
internal sealed class Standings(OperatorContext context, ServerCache server)
{
    private readonly ConcurrentDictionary<string, StandingReply> cache = [];

    /// <summary>Why the scope's workloads must not run; null if they may.</summary>
    public static string? StopCause(string scope, StandingReply standing) =>
        standing.Subscription == "canceled" ? $"The subscription of {Tenants.OrganizationOf(scope)} is canceled."
        : standing.Actions.Contains("pause") ? $"{scope} is paused, by a policy or for lack of credit."
        : null;

    public void Start(TaskGroup tasks)
    {
        server.Changed.Listen(_ => cache.Clear(), tasks.Stop);
        tasks.Every(context.Settings.Sync, cache.Clear);
    }

    /// <summary>Uses the cached standing only if it is acceptable, so that no refusal rests on an old one.</summary>
    public async ValueTask<StandingReply> GetAsync(string scope, Func<StandingReply, bool> isAcceptable, CancellationToken stop) =>
        cache.TryGetValue(scope, out var cached) && isAcceptable(cached) ? cached : await ReadAsync(scope, stop);

    public async Task<StandingReply> ReadAsync(string scope, CancellationToken stop) =>
        cache[scope] = (await context.Headroom.SendAsync<StandingReply>(
            HttpMethod.Get, $"/v1/scopes/{ScopeNames.ForUrl(scope)}/standing", null, stop)).Value;
}
