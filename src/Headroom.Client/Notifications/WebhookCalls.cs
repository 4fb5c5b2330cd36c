namespace Headroom.Client;

/// <summary>The addresses that are told of alerts, and the messages to them and to other systems.</summary>
public static class WebhookCalls
{
    /// <summary>The webhook endpoints, without their secrets.</summary>
    public static IAsyncEnumerable<WebhookReply> ListWebhooksAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.ListAsync<WebhookReply>("/v1/webhooks", cancellationToken);

    /// <summary>One endpoint, without its secret.</summary>
    public static Task<Result<WebhookReply>> GetWebhookAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.GetAsync<WebhookReply>(Path(name), cancellationToken);

    /// <summary>Makes or changes an endpoint. Only the reply that makes it has the secret, so the call is not repeated.</summary>
    public static Task<Result<WebhookReply>> PutWebhookAsync(
        this HeadroomClient client, string name, WebhookRequest webhook, CancellationToken cancellationToken = default) =>
        client.SendAsync<WebhookReply>(new(HttpMethod.Put, Path(name), webhook) { IsRepeatable = false }, cancellationToken);

    /// <summary>Deletes an endpoint.</summary>
    public static Task<Result> DeleteWebhookAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Delete, Path(name)), cancellationToken);

    /// <summary>Gives an endpoint a new secret, which is in this reply alone.</summary>
    public static Task<Result<WebhookReply>> RotateWebhookSecretAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.SendAsync<WebhookReply>(new(HttpMethod.Post, $"{Path(name)}/rotate"), cancellationToken);

    /// <summary>Messages to outside systems, and what became of them. Each argument narrows the list.</summary>
    public static IAsyncEnumerable<DeliveryRow> ListDeliveriesAsync(
        this HeadroomClient client, string? state = null, string? scope = null, string? channel = null,
        CancellationToken cancellationToken = default) =>
        client.ListAsync<DeliveryRow>(
            "/v1/deliveries".With("state", state).With("scope", scope).With("channel", channel), cancellationToken);

    /// <summary>Sends a message again. Give the <see cref="DeliveryRow.Scope"/> that it has, or null if it has none.</summary>
    public static Task<Result<DeliveryRow>> RetryDeliveryAsync(
        this HeadroomClient client, string? scope, string id, CancellationToken cancellationToken = default) =>
        client.SendAsync<DeliveryRow>(
            new(HttpMethod.Post, $"{(scope is null ? "/v1" : Paths.Scope(scope))}/deliveries/{Paths.Segment(id)}/retry"),
            cancellationToken);

    private static string Path(string name) => $"/v1/webhooks/{Paths.Segment(name)}";
}
