using Headroom.Core.Alerts;
using Microsoft.OpenApi;

namespace Headroom.Server.OpenApi;

/// <summary>What Headroom posts to a webhook endpoint, for each type of alert.</summary>
internal sealed class WebhookDescriptions(Schemas schemas)
{
    private static readonly string[] Credit = ["balance", "threshold", "currency", "locked", AlertDetails.Actions, AlertDetails.Owners];
    private static readonly string[] Request = ["request", "resource", "value", "whose", "reason", "note", "email"];

    private static readonly string[] Policy =
        ["policy", "watch", "period", "threshold", "value", "offering", AlertDetails.Actions, AlertDetails.Owners];

    private static readonly Dictionary<string, (string When, string[] Details)> Alerts = new()
    {
        [AlertTypes.QuotaThreshold] = ("Use has reached 80% of a limit", ["resource", "selector", "used", "limit"]),
        [AlertTypes.ClaimGranted] = ("A waiting claim has got room", ["claim", "owner"]),
        [AlertTypes.SubscriptionChanged] = ("A plan or status has changed", ["plan", "status", "previousPlan", "previousStatus"]),
        [AlertTypes.TrialEnding] = ("A trial ends in three days", ["plan", "trialEndsAt", "fallback"]),
        [AlertTypes.BillingTrouble] = ("A payment needs a person's attention", ["customer", "trouble"]),
        [AlertTypes.PaymentFailed] =
            ("A collection or top-up has failed", ["payment", "kind", "amount", "currency", "invoice", "reason", "paymentUrl"]),
        [AlertTypes.TopUpStopped] = ("Automatic top-up has stopped", ["cause", "monthlyMax", "currency"]),
        [AlertTypes.CreditLow] = ("The balance has fallen below the threshold", Credit),
        [AlertTypes.CreditEmpty] = ("The balance has fallen below zero", Credit),
        [AlertTypes.CreditRestored] = ("The balance is no longer below zero", Credit),
        [AlertTypes.PolicyFired] = ("A policy has fired", Policy),
        [AlertTypes.PolicyCleared] = ("A policy has cleared", Policy),
        [AlertTypes.StatementReady] = ("An organization's month has ended", ["from", "to", "balance", "currency"]),
        [AlertTypes.RequestCreated] = ("Someone has asked for a higher limit", Request),
        [AlertTypes.RequestApproved] = ("A request for a higher limit was approved", Request),
        [AlertTypes.RequestDeclined] = ("A request for a higher limit was declined", Request),
    };

    public Dictionary<string, IOpenApiPathItem> All() => AlertTypes.All.ToDictionary(
        type => type, IOpenApiPathItem (type) => new OpenApiPathItem { Operations = new() { [HttpMethod.Post] = Describe(type) } });

    private OpenApiOperation Describe(string type) => new()
    {
        OperationId = $"on{OperationIds.Capitalized(type)}",
        Summary = Alerts[type].When,
        Description = "The message is signed as in Standard Webhooks. It may arrive more than once.",
        Parameters =
        [
            RouteDescription.Header("webhook-id", "The same on every attempt.", isRequired: true),
            RouteDescription.Header("webhook-timestamp", "When this attempt was made, in seconds since 1970.", isRequired: true),
            RouteDescription.Header("webhook-signature", "One signature for each valid secret, with spaces between.", isRequired: true),
        ],
        RequestBody = new OpenApiRequestBody { Required = true, Content = ResponseDescriptions.Content("application/json", Body(type)) },
        Responses = new() { ["2XX"] = new OpenApiResponse { Description = "It has arrived. After any other answer it is sent again." } },
    };

    private OpenApiSchemaReference Body(string type)
    {
        var alert = schemas.ShapeOf(typeof(AlertRow), isReply: true);
        alert.Properties!["type"] = Schemas.Only(type);
        (alert.Description, alert.AdditionalProperties) = ("A detail that does not apply is left out.", null);
        foreach (var detail in Alerts[type].Details)
        {
            var isList = detail is AlertDetails.Actions or AlertDetails.Owners;
            alert.Properties[detail] = isList ? Schemas.ListOf(Schemas.Text()) : Schemas.Text();
        }

        var message = schemas.ShapeOf(typeof(WebhookEvent), isReply: true);
        message.Description = Alerts[type].When + ".";
        message.Properties!["type"] = Schemas.Only(type);
        message.Properties["data"] = schemas.Named($"{OperationIds.Capitalized(type)}Alert", () => alert);
        return schemas.Named($"{OperationIds.Capitalized(type)}Event", () => message);
    }
}
