namespace Headroom.AspNetCore;

internal static class FeatureGate
{
    public static async Task RunAsync(HttpContext http, string feature, Func<Task> handler)
    {
        if (await http.GetTenantAsync() is not { } scope)
        {
            await Refusal.NoTenant.ExecuteAsync(http);
            return;
        }

        var result = await http.RequestServices.GetRequiredService<HeadroomClient>().GetFeatureAsync(scope, feature, http.RequestAborted);
        if (!result.Succeeded)
        {
            await result.Problem.ToHttpResult().ExecuteAsync(http);
            return;
        }

        await (result.Value.Enabled ? handler() : Refusal.FeatureDisabled(feature).ExecuteAsync(http));
    }
}
