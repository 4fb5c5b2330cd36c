using System.Security.Cryptography;
using System.Text;

namespace Headroom.Payments.Tests.Whmcs;

public class WebhookTests
{
    internal const string Secret = "0123456789abcdef0123456789abcdef";
    private readonly DateTimeOffset start = DateTimeOffset.UtcNow;
    private int messages;

    [SkippableTheory, BothStores]
    public async Task A_replayed_or_overtaken_message_is_refused(StoreKind store)
    {
        await using var server = await StartAsync(store);
        await Send(server, Message("create")).Has("{organization: initech, subscription: {status: active}}");
        var (suspend, overtaken, unsuspend) = (Message("suspend"), Message("terminate"), Message("unsuspend"));

        var answers = await Task.WhenAll(Send(server, suspend), Send(server, suspend));
        Assert.Equal([200, 409], answers.Select(answer => answer.Status).Order());
        await Send(server, unsuspend).Is(200);
        await server.RestartAsync();
        await Send(server, suspend).Is(409);
        await Send(server, overtaken).Is(409);

        await server.Get("initech/subscription").Has("{status: active}");
    }

    [Fact]
    public async Task Only_a_message_signed_lately_with_our_secret_is_taken()
    {
        await using var server = await StartAsync();

        await Send(server, Message("create"), secret: "another").Is(400, "{field: webhook-signature}");
        await Send(server, Message("create"), secondsAgo: 600).Is(400, "{field: webhook-signature}");
        await server.Post("/api/billing/webhook", Message("create")).Is(400, "{field: webhook-signature}");
        (string, string)[] cutShort = [("webhook-id", "1"), ("webhook-timestamp", $"{start.ToUnixTimeSeconds()}"), ("webhook-signature", "v1")];
        await server.Send(HttpMethod.Post, "/api/billing/webhook", TestServer.Json("{}"), null, cutShort).Is(400, "{field: webhook-signature}");
        await Send(server, Message("create", "{sentAt: '2999-01-01T00:00:00Z'}")).Is(400, "{field: sentAt}");
        await Send(server, Message("upgrade")).Is(400, "{field: action}");

        await server.Get("initech").Is(404);
        await server.Get("/api/billing/config").Has("{provider: whmcs, features: {checkout: false}}");
        await server.Post(Catalog.Subscription + "?organization=acme", "{plan: pro}").Is(405);
    }

    [Fact]
    public async Task A_service_never_attaches_to_what_is_not_its_clients()
    {
        await using var server = await StartAsync();
        await Send(server, Message("create")).Is(200);

        await Send(server, Message("create", "{serviceId: '8', clientId: '4'}")).Is(409);
        await Send(server, Message("create", "{serviceId: '8', organization: acme}")).Is(409);
        await Send(server, Message("create", "{serviceId: '8', organization: 'acme:web'}")).Is(400);
        await Send(server, Message("suspend", "{serviceId: '8'}")).Is(404);
        await Send(server, Message("change", "{organization: acme, plan: dev}")).Has("{organization: initech}");
        await server.Get("acme/subscription").Is(404);

        await server.Put("/api/billing/customer?organization=acme", "{id: '3'}").Is(200);
        await Send(server, Message("create", "{serviceId: '8', organization: acme}")).Has("{organization: acme}");
    }

    [Fact]
    public async Task A_replaced_service_has_no_more_say()
    {
        await using var server = await StartAsync();
        await Send(server, Message("create")).Is(200);
        await Send(server, Message("create", "{serviceId: '8'}")).Is(409);
        await Send(server, Message("terminate")).Is(200);
        await Send(server, Message("unsuspend")).Is(409);
        await Send(server, Message("create", "{serviceId: '8', plan: dev}")).Is(200);

        await Send(server, Message("terminate")).Is(200);
        await Send(server, Message("create")).Is(409);

        await server.Get("initech/subscription").Has("{plan: dev, status: active}");
    }

    [Fact]
    public async Task A_service_whose_organization_was_deleted_can_be_terminated_and_leaves_a_later_one_with_its_name_alone()
    {
        await using var server = await StartAsync();
        await Send(server, Message("create")).Is(200);
        await Send(server, Message("suspend")).Is(200);
        await server.Delete("initech").Is(204);
        await server.Put("initech").Is(201);

        await Send(server, Message("unsuspend")).Is(404);
        await Send(server, Message("terminate")).Is(200);

        await server.Get("initech/subscription").Is(404);
    }

    [Fact]
    public async Task An_order_for_what_is_not_on_offer_leaves_nothing_behind()
    {
        await using var server = await StartAsync();

        await Send(server, Message("create", "{plan: suspended}")).Is(403);
        await Send(server, Message("create", "{options: {Pilot: '1'}}")).Is(403);
        await Send(server, Message("create", "{options: {Turbo: many}}")).Is(400, "{field: options}");
        await Send(server, Message("create", "{options: {Turbo: null}}")).Is(400);
        await server.Get("initech").Is(404);

        await Send(server, Message("create", "{options: {Pilot: '0', Turbbo: '1'}}")).Has("{subscription: {addons: []}, ignoredOptions: [Turbbo]}");
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Terminating_leads_to_the_fallback_once_and_suspending_does_not(bool suspendsFirst)
    {
        await using var server = await StartAsync();
        await server.Put("/v1/plans/pro", "{price: 49, fallback: free}").Is(200);
        await Send(server, Message("create", "{options: {Turbo: '1'}}")).Is(200);
        await (suspendsFirst ? Send(server, Message("suspend")).Has("{subscription: {plan: pro, status: suspended}}") : Task.CompletedTask);
        await server.Clock("2026-01-20T00:00:00Z");

        await Send(server, Message("terminate")).Is(200);
        await server.Clock("2026-01-25T00:00:00Z");
        await Send(server, Message("terminate")).Is(200);
        await Send(server, Message("suspend")).Is(200);

        await server.Get("initech/subscription").Has("{plan: free, status: active, addons: [], anchor: '2026-01-20T00:00:00Z'}");
        await Send(server, Message("create", "{serviceId: '8'}")).Has("{subscription: {plan: pro, status: active}}");
    }

    [Fact]
    public async Task Plan_credit_comes_once_a_period_whatever_WHMCS_repeats()
    {
        await using var server = await StartAsync();
        await server.Put("/v1/plans/pro", "{price: 490, interval: year, cycle: month, credit: {amount: 10, carryUpTo: 100}}").Is(200);

        foreach (var action in "create create change renew suspend unsuspend terminate create".Split(' '))
        {
            await Send(server, Message(action)).Is(200);
        }

        await server.Get("initech/balance").Has("{balance: 10}");
        await server.Clock("2026-02-01T00:00:00Z");
        await Send(server, Message("renew")).Is(200);
        await server.Get("initech/balance").Has("{balance: 20}");
    }

    internal static Task<TestServer> StartAsync(StoreKind store = StoreKind.Sqlite) =>
        TestServer.StartAsync(store, Catalog.Given, new() { ["BILLING_PROVIDER"] = "whmcs", ["WHMCS_WEBHOOK_SECRET"] = Secret });

    private static Task<Answer> Send(TestServer server, string body, string secret = Secret, int secondsAgo = 0)
    {
        var time = DateTimeOffset.UtcNow.ToUnixTimeSeconds() - secondsAgo;
        var signature = Convert.ToBase64String(HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes($"msg.{time}.{body}")));
        (string, string)[] headers = [("webhook-id", "msg"), ("webhook-timestamp", $"{time}"), ("webhook-signature", $"v1,{signature}")];
        return server.Send(HttpMethod.Post, "/api/billing/webhook", new StringContent(body), null, headers);
    }

    private string Message(string action, string fields = "{}") => new System.Text.Json.Nodes.JsonObject()
        .With(new { action, serviceId = "7", clientId = "3", sentAt = start.AddMilliseconds(++messages), organization = "initech", plan = "pro" })
        .With(Shorthand.Parse(fields)!)
        .ToJsonString();
}
