using Microsoft.AspNetCore.Builder;

namespace Headroom.AspNetCore;

/// <summary>Configures how a request's tenant is found, and looks it up.</summary>
public static class TenantExtensions
{
    /// <summary>Sets how the tenant is found, for the whole application.</summary>
    public static HeadroomBuilder WithTenant(this HeadroomBuilder headroom, Tenant tenant)
    {
        headroom.Services.AddSingleton(tenant);
        return headroom;
    }

    /// <summary>Sets how the tenant is found for these endpoints, overriding the application's setting.</summary>
    public static TBuilder WithTenant<TBuilder>(this TBuilder endpoints, Tenant tenant)
        where TBuilder : IEndpointConventionBuilder => endpoints.WithMetadata(tenant);

    /// <summary>The scope that this request counts against, or null if it has none.</summary>
    public static async ValueTask<string?> GetTenantAsync(this HttpContext http)
    {
        var tenant = http.GetEndpoint()?.Metadata.GetMetadata<Tenant>()
            ?? http.RequestServices.GetService<Tenant>()
            ?? throw new InvalidOperationException(
                "Headroom does not know how to find a request's tenant. Call AddHeadroom(...).WithTenant(...).");
        return await tenant.FindAsync(http) is { } scope && FitsInPath(scope) ? scope : null;
    }

    // Headroom decides which scopes exist. This only rejects text that could not be sent in a URL's path.
    private static bool FitsInPath(string scope) =>
        scope is { Length: > 0 and <= 2048 } and not ("." or "..") && !scope.Any(char.IsControl);
}
