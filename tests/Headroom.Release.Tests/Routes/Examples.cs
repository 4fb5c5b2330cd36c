namespace Headroom.Release.Tests.Routes;

/// <summary>A request that would succeed for each route, about the organization acme wherever it is about a tenant.</summary>
internal sealed class Examples(Installation server, string admin)
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [region]}
        - {kind: Resource, name: gpu, type: allocation, defaults: {organization: 0}}
        - {kind: Resource, name: tokens, type: metered, dimensions: [region], meter: {eventType: call, valueProperty: n}}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Offering, name: metal, limits: [{resource: cpu, value: 1000}]}
        - {kind: Plan, name: pro, price: 10, limits: [{resource: cpu, value: 100}]}
        - {kind: Addon, name: turbo, price: 5, limits: [{resource: cpu, value: 10}]}
        - {kind: Tariff, name: cpu, resource: cpu, price: 10, per: month}
        - {kind: Tariff, name: tokens, resource: tokens, price: 0.01}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web", namespaces: [web]}
        - {kind: Scope, name: globex}
        """;

    private const string Now = "2026-02-02T00:00:00Z";
    private const string Limits = """
        [{resource: cpu, value: 50}, {resource: tokens, value: 1M, per: [region]},
         {resource: cpu, value: 40, selector: {matchLabels: {region: eu}, matchExpressions: [{key: region, operator: NotIn, values: [us]}]}}]
        """;

    private int serial;

    public static async Task<Examples> PrepareAsync(Installation server, string provider)
    {
        await server.Apply(Given).Is(200);
        var examples = new Examples(server, await server.Token("admin", "acme"));
        if (provider == "stripe")
        {
            await server.Send("POST", "/api/billing/stripe/sync").Is(200);
            var checkout = await server.Send("POST", "/api/billing/organization-subscription?organization=acme", "{plan: pro}").Is(200);
            examples.Session = (string)checkout.Json!["data"]!["sessionId"]!;
            server.Stripe.Account.Complete(examples.Session);
            await server.Send("POST", "/api/billing/verify-checkout?organization=acme", $"{{sessionId: {examples.Session}}}").Is(200);
            return examples;
        }

        await server.Send("PUT", "/v1/webhooks/all", $"{{url: '{server.Receiver.Url}'}}").Is(201);
        await server.Send("PUT", "/v1/scopes/acme/subscription", "{plan: pro}").Is(201);
        await server.Send("PUT", "/v1/scopes/acme:web/claims/vm", "{resources: {cpu: 1}}").Is(201);
        await server.Send("POST", "/v1/test-clock", $"{{now: '{Now}'}}").Is(200);
        return examples;
    }

    private string Session { get; set; } = "";

    /// <summary>Makes what the route's path names, if that is missing.</summary>
    public async Task<string> PathAsync(ApiRoute route)
    {
        var (parts, path) = (route.Path.Split('/'), "");
        for (var i = 1; i < parts.Length; i++)
        {
            path += "/" + (parts[i] is ['{', ..] ? await NameAsync(route, path, isLast: i == parts.Length - 1) : parts[i]);
        }

        if (path.EndsWith("/subscription", StringComparison.Ordinal))
        {
            await server.Send("PUT", path, "{plan: pro}");
        }

        var isAboutTenant = route.QueryNames.Contains("organization") && path is not ("/api/billing/plans" or "/api/billing/addons");
        return path + (isAboutTenant ? "?organization=acme" : path == "/v1/scopes/acme/history" ? "?resource=cpu" : "");
    }

    public string? Body(ApiRoute route) => route.BodyName is { } name ? Body(name) : null;

    private async Task<string> NameAsync(ApiRoute route, string parent, bool isLast)
    {
        async Task<string> Put(string schema, string token = Installation.Operator)
        {
            await server.Send("PUT", $"{parent}/spare", Body(schema), token);
            return "spare";
        }

        async Task<string> Project()
        {
            await server.Send("PUT", "/v1/scopes/acme:spare", "{}");
            return "acme:spare";
        }

        async Task<string> Deleted()
        {
            await server.Send("PUT", "/v1/scopes/gone", "{}");
            await server.Send("DELETE", "/v1/scopes/gone");
            return "gone";
        }

        async Task<string> First(string list, string field) => (string)(await server.Send("GET", list).Is(200)).Json!["items"]![0]![field]!;

        return parent.Split('/')[^1] switch
        {
            "scopes" when route.Path.EndsWith("/move", StringComparison.Ordinal) || (isLast && route.Method == "DELETE") => await Project(),
            "scopes" or "organizations" => "acme",
            "deleted-organizations" => await Deleted(),
            "projects" or "namespaces" => "web",
            "features" or "flags" => "sso",
            "gate" => "tokens",
            "email-templates" => "credit.low",
            "offerings" when !isLast => "metal",
            "addons" when parent.StartsWith("/api", StringComparison.Ordinal) => "turbo",
            "invoices" when !isLast => "acme",
            "invoices" or "acme" => await First("/v1/scopes/acme/invoices", "number"),
            "deliveries" => await First("/v1/deliveries?scope=acme", "id"),
            "tokens" => (await server.Send("POST", parent, Body("TokenRequest")).Is(201))["id"],
            "requests" => (await server.Send("POST", parent, Body("MoreRequest")).Is(201))["id"],
            "grants" => await Put("GrantDefinition", admin),
            "policies" => await Put("PolicyDefinition", parent.StartsWith("/v1/scopes", StringComparison.Ordinal) ? admin : Installation.Operator),
            "claims" => await Put("ClaimRequest"),
            "credits" => await Put("CreditRequest"),
            "webhooks" => await Put("WebhookRequest"),
            "approval-rules" => await Put("ApprovalRuleDefinition"),
            [var first, .. var rest, 's'] => await Put($"{char.ToUpperInvariant(first)}{rest}Definition"),
            _ => throw new KeyNotFoundException($"Add an example of what follows {parent}."),
        };
    }

    private string Body(string schema) => schema switch
    {
        "Documents" => $"[{{kind: Scope, name: 'acme:web'}}, {{kind: Grant, scope: 'acme:web', name: g{++serial % 20}, limits: {Limits}}}]",
        "ResourceDefinition" => "{type: metered, unit: bytes, dimensions: [a], defaults: {project: 1}, period: day, overage: {percent: 5, seconds: 60}}",
        "OfferingDefinition" => $"{{limits: {Limits}, perOrganization: {Limits}, orderLimits: [{{resource: cpu, min: 1, max: 8}}]}}",
        "PlanDefinition" => "{credit: {amount: 5, carryUpTo: 2}, cycle: month, fallback: pro, "
            + $"price: 5, interval: 30d, trialDays: 7, limits: {Limits}, overhead: [{{resource: cpu, perProject: 1}}], "
            + "derived: [{resource: gpu, from: cpu, ratio: 2}], features: [Fast]}",
        "AddonDefinition" => $"{{price: 5, displayName: More, limits: {Limits}}}",
        "GrantDefinition" => $"{{mode: cap, limits: {Limits}, notBefore: '2026-01-01T00:00:00Z', expiresAt: '2027-01-01T00:00:00Z', reason: budget}}",
        "ScopeDefinition" => "{displayName: Acme}",
        "TariffDefinition" =>
            "{resource: tokens, tiers: [{upTo: 5, flat: 1}, {price: 2}], unit: 2, selector: {matchLabels: {region: eu}}, validTo: '2027-01-01T00:00:00Z'}",
        "PolicyDefinition" => "{watch: cost, period: month, threshold: 1000, actions: [notify]}",
        "ApprovalRuleDefinition" => "{resource: cpu, upTo: 10, plans: [pro], maxDays: 30}",
        "MoveRequest" => "{parent: globex}",
        "ClaimRequest" => "{resources: {cpu: 1, tokens: 5}, labels: {region: eu}, offering: metal, owner: me, ttlSeconds: 600, wait: false}",
        "SettleRequest" => "{resources: {tokens: 4}}",
        "ReconcileRequest" => $"{{owner: sync, asOf: '{Now}', claims: {{a: {{resources: {{cpu: 1}}, labels: {{region: eu}}}}}}}}",
        "UsageRequest" => $"{{id: use-{++serial}, resources: {{tokens: 1}}, labels: {{region: eu}}, enforce: false, time: '{Now}'}}",
        "CloudEventBody" => $"{{specversion: '1.0', id: use-{++serial}, source: app, type: call, subject: acme, time: '{Now}', data: {{n: 1}}}}",
        "BatchRequest" => "{operations: [{method: PUT, path: /v1/scopes/acme/claims/batched, body: {resources: {cpu: 1}}}]}",
        "SubscriptionRequest" => "{plan: pro, status: active, addons: [{id: turbo, quantity: 2}], anchor: '2026-01-01T00:00:00Z'}",
        "PlanChoice" or "PlanChange" or "CheckoutRequest" => "{plan: pro, addons: [{id: turbo, quantity: 1}]}",
        "AccountRequest" => "{threshold: 5, email: billing@acme.example}",
        "CreditRequest" => "{amount: 100, expiresAt: '2027-01-01T00:00:00Z', priority: 5, note: welcome}",
        "MoreRequest" => $"{{resource: gpu, value: {++serial}, reason: launch, until: '2027-01-01T00:00:00Z'}}",
        "RequestDecision" => "{note: noted}",
        "TokenRequest" => "{role: viewer, scope: acme, description: dashboard}",
        "SignupRequest" => "{name: acme, displayName: Acme, email: billing@acme.example, timeZone: UTC, plan: pro, trial: false, credit: 5}",
        "SignInLinkRequest" => "{role: viewer}",
        "FlagRequest" => "{context: {targetingKey: acme}}",
        "WebhookRequest" => $"{{url: '{server.Receiver.Url}', types: [credit.low], description: pager}}",
        "EmailTemplateRequest" => "{subject: 'Low: {{ account }}', body: '{% if account %}{{ account | upcase }}{% endif %}', format: text}",
        "TestClockRequest" => $"{{now: '{Now}'}}",
        "ProjectQuotaRequest" => "{hard: {cpu: 20}}",
        "CustomerRequest" => "{id: cus_1}",
        "CreditPurchase" => "{amount: 25}",
        "VerifyRequest" => $"{{sessionId: {Session}}}",
        "PortalRequest" => "{returnUrl: 'https://headroom.example/'}",
        "AddonChange" => "{id: turbo, quantity: 2, confirm: true}",
        "WhmcsMessage" => $"{{action: create, serviceId: '1', clientId: '1', sentAt: '{TestServer.Start}', plan: pro, options: {{Turbo: '1'}}}}",
        _ => throw new KeyNotFoundException($"Add an example of {schema}."),
    };
}
