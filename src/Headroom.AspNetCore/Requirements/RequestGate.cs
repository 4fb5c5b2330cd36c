using Microsoft.AspNetCore.Mvc.Filters;

namespace Headroom.AspNetCore;

/// <summary>
/// All that an endpoint requires. It checks the features and reserves the costs in one call, and settles only if the handler succeeds.
/// Recording first and correcting later would need negative usage, which only an operator may record.
/// </summary>
internal sealed class RequestGate
{
    public List<string> Features { get; private init; } = [];

    public List<Func<HttpContext, ClaimContent>> Costs { get; private init; } = [];

    public static Func<HttpContext, ClaimContent> Cost(string resource, long amount)
    {
        ArgumentException.ThrowIfNullOrEmpty(resource);
        ArgumentOutOfRangeException.ThrowIfNegative(amount);
        var cost = new ClaimContent { Resources = new Dictionary<string, Quantity> { [resource] = amount } };
        return _ => cost;
    }

    /// <summary>The first of an action's attributes checks for all of them, and the others let the request through.</summary>
    public static Task RunFilterAsync(IFilterMetadata filter, ResourceExecutingContext context, ResourceExecutionDelegate next)
    {
        if (!ReferenceEquals(filter, context.Filters.First(each => each is RequireFeatureAttribute or RequireQuotaAttribute)))
        {
            return next();
        }

        var gate = new RequestGate
        {
            Features = [.. context.Filters.OfType<RequireFeatureAttribute>().Select(each => each.Feature)],
            Costs = [.. context.Filters.OfType<RequireQuotaAttribute>().Select(each => Cost(each.Resource, each.Amount))],
        };

        // MVC hands an action's exception to its filters as a value, and throws it only after them.
        return gate.RunAsync(context.HttpContext, async () => (await next()).Exception is null);
    }

    /// <summary>The <paramref name="handler"/> returns false if it failed without throwing.</summary>
    public async Task RunAsync(HttpContext http, Func<Task<bool>> handler)
    {
        if (await http.GetTenantAsync() is not { } scope)
        {
            await Refusal.NoTenant.ExecuteAsync(http);
            return;
        }

        // A controller may have requirements from both its endpoint and its attributes, and these share one deadline.
        await using var check = await http.RequestServices.GetRequiredService<HeadroomClient>()
            .CheckAsync(scope, Features, Costs.ConvertAll(cost => cost(http)), http.Features.Get<RequestCheck>(), http.RequestAborted);
        http.Features.Set(check);
        if (!check.Succeeded)
        {
            await check.Problem.ToHttpResult().ExecuteAsync(http);
            return;
        }

        http.Response.AddHeadroomWarnings(check.Warnings);
        RateLimitHeaders.Write(http.Response.Headers, check.RateLimits);
        var finished = false;
        try
        {
            finished = await handler();
        }
        finally
        {
            // A successful response counts once it has begun to stream. Otherwise a caller could avoid the cost by disconnecting before the
            // last byte.
            if ((finished || http.Response.HasStarted) && http.Response.StatusCode < StatusCodes.Status400BadRequest)
            {
                await check.SettleAsync();
            }
        }
    }
}
