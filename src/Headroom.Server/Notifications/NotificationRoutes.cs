using Headroom.Core.Notifications;
using Headroom.Engine.Notifications;
using Headroom.Server.OpenApi;

namespace Headroom.Server.Notifications;

internal static class NotificationRoutes
{
    private const string Webhook = "/v1/webhooks/{name}";
    private const string Template = "/v1/email-templates/{name}";

    public static void MapNotifications(this Api api)
    {
        api.Group("Webhooks");
        api.Get("/v1/webhooks", "List webhook endpoints", call => WebhookOperations.List(call.Paging)).Paged();
        api.Get(Webhook, "Read a webhook endpoint", call => WebhookOperations.Get(call["name"]));
        api.Put(Webhook, "Make or change a webhook endpoint; a new one's secret is shown only now", (Call call, WebhookRequest request) =>
            WebhookOperations.Put(call["name"], request)).Also(201);
        api.Map(HttpMethods.Post, Webhook + "/rotate", "Replace an endpoint's secret", (call, _) => WebhookOperations.Rotate(call["name"]))
            .Named("rotateWebhookSecret");
        api.Delete(Webhook, "Delete a webhook endpoint", call => WebhookOperations.Delete(call["name"]));

        api.Group("E-mail");
        api.Get("/v1/email-templates", "List e-mail templates", call => MailOperations.List(call.Paging)).Paged();
        api.Get(Template, "Read an e-mail template", call => MailOperations.Get(call["name"]));
        api.Put(Template, "Change an e-mail template", (Call call, EmailTemplateRequest request) =>
            MailOperations.Put(call["name"], request));
        api.Delete(Template, "Go back to the built-in wording", call => MailOperations.Reset(call["name"]));
        api.Post(Template + "/preview", "Fill in a template or a draft with sample values", (Call call, EmailTemplateRequest request) =>
            MailOperations.Preview(call["name"], request)).Named("previewEmailTemplate");

        api.Group("Deliveries");
        api.Get("/v1/deliveries", "Waiting and finished messages, newest first", call =>
                DeliveryOperations.List(call.Paging, call.Query("state"), call.Query("scope"), call.Query("channel")))
            .Paged()
            .Query(
                new("state", "Only those in this state.") { Values = ListedValues.Of<DeliveryState>() },
                new("scope", "Only this organization's."),
                new("channel", "Such as `email` or `webhook`."));
        api.Map(HttpMethods.Post, "/v1/scopes/{scope}/deliveries/{id}/retry", "Try a message again now", (call, _) =>
            DeliveryOperations.Retry(call.Scope, call["id"])).Named("retryScopeDelivery");
        api.Map(HttpMethods.Post, "/v1/deliveries/{id}/retry", "Try a message without a scope again now", (call, _) =>
            DeliveryOperations.Retry(null, call["id"])).Named("retryDelivery");
    }
}
