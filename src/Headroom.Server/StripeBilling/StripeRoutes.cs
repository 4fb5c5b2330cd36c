using Headroom.Server.Payments;
using static Microsoft.AspNetCore.Http.HttpMethods;

namespace Headroom.Server.StripeBilling;

internal static class StripeRoutes
{
    public static void Map(Api api)
    {
        var catalog = api.App.Services.GetRequiredService<StripeCatalog>();
        var webhook = api.App.Services.GetRequiredService<StripeWebhook>();
        api.Open(Post, ProviderRoutes.Webhook, "Take a signed event from Stripe", webhook.ServeAsync).Gives<Nothing>(204)
            .Named("receiveStripeEvent");
        api.Custom(Post, "/api/billing/stripe/sync", "Make Stripe's products and prices from the plans and add-ons", SyncAsync)
            .Gives<Page<SyncedPrice>>(200).Query(QueryParameter.DryRun).Needs(Core.Scopes.Permission.Operate).Named("syncStripePrices");

        async Task SyncAsync(HttpContext http, Call call)
        {
            var dryRun = call.DryRun;
            var prices = await api.RunAsync(http, call.Finish(StripeOperations.Prices()));
            var synced = await StripeFaults.AnswerAsync(async () => new Page<SyncedPrice>(await catalog.SyncAsync(prices.Value, dryRun)));
            await Responses.WriteAsync(http, synced);
        }
    }
}
