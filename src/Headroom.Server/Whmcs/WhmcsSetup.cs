using Headroom.Engine.Payments;
using Headroom.Server.Payments;

namespace Headroom.Server.Whmcs;

internal static class WhmcsSetup
{
    /// <summary>Tenants order and pay in WHMCS itself, so Headroom only needs the webhook that receives its messages.</summary>
    public static void AddWhmcs(WebApplicationBuilder builder)
    {
        var webhook = WhmcsWebhook.From(builder.Configuration);
        builder.Services.AddSingleton<IPaymentGateway>(new NoCheckoutGateway(WhmcsServices.Provider));
        builder.Services.AddSingleton(new ProviderRoutes(api => api
            .Open(HttpMethods.Post, ProviderRoutes.Webhook, "Take a signed message from the WHMCS module", http =>
                webhook.ServeAsync(http, api.Engine))
            .Takes<WhmcsMessage>().Gives<WhmcsReply>(200).Named("receiveWhmcsMessage")));
    }
}
