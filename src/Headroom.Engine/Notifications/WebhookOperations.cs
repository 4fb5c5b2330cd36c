using System.Security.Cryptography;
using Headroom.Core.Access;
using Headroom.Core.Alerts;
using Headroom.Core.Definitions;
using Headroom.Core.Notifications;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Notifications;

/// <summary>Only operators see or set endpoints, since the server calls whatever address they name.</summary>
public static class WebhookOperations
{
    public static Operation<Page<WebhookReply>> List(Paging paging = default) => Operation.Global(Permission.Operate, platform =>
        paging.TakeAfter(Webhooks.All(platform).Values, webhook => webhook.Name, Show));

    public static Operation<WebhookReply> Get(string name) => On(name, (_, webhook) => Reply.Ok(Show(webhook)));

    public static Operation<WebhookReply> Put(string name, WebhookRequest request) => Operation.Global(Permission.Operate, platform =>
    {
        var scope = request.Scope is null ? null : platform.Visible(request.Scope);
        var types = Fields.Each(request.Types, "types", AlertType).Unique("types", type => type);
        var filter = new AlertFilter(types, scope?.Id, Fields.OptionalId(request.Owner, "owner"));
        var secret = NewSecret();
        var webhook = new Webhook(Names.Id(name, "name"), Url(request.Url), filter, platform.Conceal(secret), platform.Now)
        {
            Scope = scope?.Path,
            Description = Names.Text(request.Description, "description"),
        };
        var change = Webhooks.Put(platform, webhook);
        return Reply.Of(change, Show(Webhooks.All(platform)[name]!) with { Secret = change == Change.Created ? secret : null });
    });

    /// <summary>Makes an endpoint, and leaves one that exists as it is.</summary>
    public static Operation<WebhookReply> Create(string name, WebhookRequest request) =>
        Operation.Global(Permission.Operate, platform => Webhooks.All(platform).Has(name)
            ? Refusal.Conflict($"A webhook named {name} exists already.") with { Field = "name" }
            : Put(name, request).Body(platform, null));

    public static Operation<WebhookReply> Rotate(string name) => On(name, (platform, old) =>
    {
        var secret = NewSecret();
        return Reply.Ok(Show(Webhooks.Rotate(platform, old, platform.Conceal(secret))) with { Secret = secret });
    });

    public static Operation<Nothing> Delete(string name) => On(name, (platform, webhook) =>
    {
        Webhooks.Delete(platform, webhook);
        return Reply.NoContent();
    });

    /// <summary>Reads an endpoint with its secrets. Only the channel that signs messages uses this; no route exposes it.</summary>
    public static Operation<Webhook> ForDelivery(string name) => On(name, (platform, webhook) => Reply.Ok(webhook with
    {
        Secret = platform.Reveal(webhook.Secret),
        FormerSecret = webhook.FormerSecret is { } former ? platform.Reveal(former) : null,
    }));

    internal static string NewSecret() => "whsec_" + Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));

    private static Operation<T> On<T>(string name, Func<Platform, Webhook, Reply<T>> body) =>
        Operation.Global(Permission.Operate, platform =>
            Webhooks.All(platform)[name] is { } webhook ? body(platform, webhook) : Refusal.NotFound("webhook endpoint", name));

    private static string AlertType(string type, string field) => AlertTypes.All.Contains(type)
        ? type
        : throw Refusal.Invalid(field, $"must be one of {string.Join(", ", AlertTypes.All)}, not {Names.Quote(type)}").AsException();

    // The refusal does not quote the address, which may hold a password.
    private static string Url(string text) =>
        Uri.TryCreate(Names.Text(text, "url"), UriKind.Absolute, out var url) && url is { Scheme: "http" or "https", UserInfo: "" }
            ? url.AbsoluteUri
            : throw Refusal.Invalid("url", "must be an http or https address without a user or password").AsException();

    private static WebhookReply Show(Webhook webhook) => new(
        webhook.Name,
        webhook.Url,
        [.. webhook.Filter.Types],
        webhook.Scope?.Text,
        webhook.Filter.Owner,
        webhook.Description,
        webhook.Created.ToDateTimeOffset());
}
