using Microsoft.AspNetCore.Builder;

namespace Headroom.AspNetCore;

/// <summary>
/// Puts a quota or a feature in front of an endpoint or a group. They run after the application's middleware, so after its
/// authorization.
/// </summary>
public static class EndpointRequirements
{
    /// <summary>Each request uses this much of a metered resource. One that throws, or answers 400 or above, uses nothing.</summary>
    public static TBuilder RequireQuota<TBuilder>(this TBuilder endpoints, string resource, long amount = 1)
        where TBuilder : IEndpointConventionBuilder => endpoints.RequireQuota(RequestGate.Cost(resource, amount));

    /// <summary>Each request uses what the delegate gives: amounts that depend on the request, several resources, or labels.</summary>
    public static TBuilder RequireQuota<TBuilder>(this TBuilder endpoints, Func<HttpContext, ClaimContent> cost)
        where TBuilder : IEndpointConventionBuilder
    {
        endpoints.Add(endpoint => GateOf(endpoint).Costs.Add(cost));
        return endpoints;
    }

    /// <summary>
    /// Answers 403 unless the feature is on for the tenant. Features are checked before quotas, in whatever order they are written.
    /// </summary>
    public static TBuilder RequireFeature<TBuilder>(this TBuilder endpoints, string feature)
        where TBuilder : IEndpointConventionBuilder
    {
        ArgumentException.ThrowIfNullOrEmpty(feature);
        endpoints.Add(endpoint => GateOf(endpoint).Features.Add(feature));
        return endpoints;
    }

    // The whole delegate is wrapped, since an endpoint filter ends before the result is written and so never sees the status.
    private static RequestGate GateOf(EndpointBuilder endpoint)
    {
        if (endpoint.Metadata.OfType<RequestGate>().FirstOrDefault() is { } known)
        {
            return known;
        }

        var handler = endpoint.RequestDelegate
            ?? throw new InvalidOperationException($"{endpoint.DisplayName} has no handler to put a requirement in front of.");
        var gate = new RequestGate();
        endpoint.Metadata.Add(gate);
        endpoint.RequestDelegate = http => gate.RunAsync(http, async () =>
        {
            await handler(http);
            return true;
        });
        return gate;
    }
}
