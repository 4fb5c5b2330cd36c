using Microsoft.AspNetCore.Mvc.Filters;

namespace Headroom.AspNetCore;

/// <summary>
/// Each request to this controller or action uses <paramref name="amount"/> of a metered resource, unless it fails.
/// This is an MVC filter: a minimal API's handler takes <c>.RequireQuota(...)</c> instead.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method, AllowMultiple = true)]
public sealed class RequireQuotaAttribute(string resource, long amount = 1) : Attribute, IAsyncResourceFilter
{
    /// <summary>The metered resource.</summary>
    public string Resource => resource;

    /// <summary>What one request uses.</summary>
    public long Amount => amount;

    Task IAsyncResourceFilter.OnResourceExecutionAsync(ResourceExecutingContext context, ResourceExecutionDelegate next) =>
        RequestGate.RunFilterAsync(this, context, next);
}
