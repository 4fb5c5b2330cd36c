using Microsoft.AspNetCore.Mvc.Filters;

namespace Headroom.AspNetCore;

/// <summary>
/// This controller or action answers 403 unless the feature is on for the tenant.
/// This is an MVC filter: a minimal API's handler takes <c>.RequireFeature(...)</c> instead.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method, AllowMultiple = true)]
public sealed class RequireFeatureAttribute(string feature) : Attribute, IAsyncResourceFilter, IOrderedFilter
{
    /// <summary>The feature's name.</summary>
    public string Feature => feature;

    // Runs before the application's own resource filters, so that a cache among them serves no tenant that lacks the feature.
    int IOrderedFilter.Order => -1;

    Task IAsyncResourceFilter.OnResourceExecutionAsync(ResourceExecutingContext context, ResourceExecutionDelegate next) =>
        RequestGate.RunFilterAsync(this, context, next);
}
