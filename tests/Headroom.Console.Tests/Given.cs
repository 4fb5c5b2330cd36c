namespace Headroom.WebConsole.Tests;

internal static class Given
{
    public const string Markup = "<img src=x onerror=alert(1)><b>bold</b>";

    public const string Platform = """
        - {kind: Resource, name: cpu, type: allocation, unit: cores, dimensions: [region]}
        - {kind: Resource, name: example.com/memory, type: allocation, unit: bytes}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Plan, name: small, price: 5, default: true, limits: [{resource: cpu, value: 8}, {resource: calls, value: 1000}]}
        - {kind: Plan, name: tiny, price: 1, limits: [{resource: cpu, value: 2}]}
        - {kind: Addon, name: boost, price: 2, limits: [{resource: cpu, value: 2}]}
        - {kind: Offering, name: cluster, limits: [{resource: cpu, value: 100}]}
        - {kind: Tariff, name: cpu, resource: cpu, price: 0.01, per: hour}
        - {kind: Tariff, name: calls, resource: calls, price: 0.001}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        """;

    public static readonly string[] TenantPages =
    [
        .. new[] { "", "/projects", "/limits", "/requests", "/plan?plan=tiny", "/balance", "/statements?by=claim", "/audit" }
            .Select(page => "/scopes/acme" + page),
        .. new[] { "/usage?resource=cpu&by=region", "/prices", "/spending" }.Select(page => "/scopes/acme" + page),
        "/scopes/acme/settings", "/scopes/acme/billing-details", "/scopes/acme/audit?show=all",
        .. new[] { "cpu", "calls", "example.com%2Fmemory" }.Select(resource => "/scopes/acme/resources/" + resource),
    ];

    public static readonly string[] OperatorPages =
    [
        "/tenants", "/requests", "/offerings", "/resources", "/plans", "/tariffs", "/templates", "/templates/credit.low", "/deliveries", "/tokens", "/audit",
        "/refusals", "/revenue", "/invoices", "/webhooks",
        "/edit?kind=Plan&name=small",
        "/start", "/edit?kind=Tariff&name=calls", "/edit?kind=Resource", "/edit?kind=Offering&name=cluster", "/edit?kind=Addon&view=yaml",
    ];

    /// <summary>Sends alerts to a path of the server itself, which refuses them.</summary>
    public static Task FailingWebhookAsync(TestServer server) => server.Put("/v1/webhooks/lost", $"{{url: '{server.Url}nowhere'}}").Is(201);

    /// <summary>Six weeks on, with something on every page, and markup wherever people can write.</summary>
    public static async Task<TestServer> BusyAsync()
    {
        var server = await TestServer.StartAsync(given: Platform);
        await FailingWebhookAsync(server);
        await server.Put("acme", $"{{displayName: '{Markup}'}}").Is(200);
        await server.Put("acme/account", $"{{legalName: '{Markup}', address: '{Markup}', taxId: '{Markup}'}}").Is(200);
        await server.Put("acme/credits/first", $"{{amount: 500, note: '{Markup}'}}").Is(201);
        await server.Put("acme/subscription", "{plan: small, status: past_due}").Is(201);
        await server.Put("acme/grants/extra", $"{{mode: add, reason: '{Markup}', limits: [{{resource: cpu, value: 1}}]}}").Is(201);
        await server.Put("acme/policies/budget", "{watch: cost, threshold: 1, actions: [notify]}").Is(201);
        await server.Put("acme:web/claims/vm", $"{{resources: {{cpu: 8}}, labels: {{region: '{Markup}'}}, offering: cluster}}").Is(201);
        await server.Clock("2026-02-11T00:00:00Z");
        await server.Post("acme:web/usage", "{id: one, resources: {calls: 500}}").Is(201);
        await server.Put("acme:web/claims/large", "{resources: {cpu: 4}}").Is(403);
        await server.Post("acme/requests", $"{{resource: cpu, value: 20, reason: '{Markup}'}}").Is(201);
        await server.Post("/v1/tokens", $"{{role: viewer, scope: acme, description: '{Markup}'}}").Is(201);
        return server;
    }
}
