using Headroom.Core.Access;
using Headroom.Core.Outbox;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Operations;
using Headroom.Engine.Outbox;
using Headroom.Engine.Usage;
using Headroom.Payments.Tests.Fakes;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;

namespace Headroom.Release.Tests.Promises;

/// <summary>A month of a small platform that leaves a record in every table. Add to it, but keep the figures that it leads to.</summary>
internal static class StoredStory
{
    public const string Token = "hr_kept_example";

    private const string Given = """
        - kind: Resource
          name: cpu
          type: allocation
          unit: cores
          description: Processors
          category: Compute
          dimensions: [region]
          defaults: {organization: 2, project: 64}
          overage: {percent: 5, seconds: 60}
        - {kind: Resource, name: burst, type: allocation, onExceed: warn, requiredLabels: [region]}
        - {kind: Resource, name: tokens, type: metered, period: billing, dimensions: [model], meter: {eventType: call, valueProperty: n, labels: [model]}}
        - {kind: Resource, name: traffic, type: metered, outside: {meter: bytes, mode: read, maxAgeSeconds: 600, whenStale: allow}}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Resource, name: rate, type: metered, period: minute, defaults: {organization: 10}}
        - kind: Offering
          name: metal
          limits: [{resource: cpu, value: 100}]
          perOrganization: [{resource: cpu, value: 50}]
          orderLimits: [{resource: cpu, min: 1, max: 32}]
        - {kind: Plan, name: free, default: true, selfService: false, trialDays: 7, interval: 30d}
        - kind: Plan
          name: pro
          displayName: Pro
          description: For teams
          price: 49
          features: [Support]
          recommended: true
          limitRange: {defaultCPU: 500m}
          limits: [{resource: cpu, value: 8}, {resource: sso, value: true}, {resource: tokens, value: 1M}]
          overhead: [{resource: cpu, perProject: 500m}]
          derived: [{resource: burst, from: cpu, ratio: 2}]
        - {kind: Addon, name: turbo, price: 9, limits: [{resource: cpu, value: 2}], providers: {whmcs.configurableOptionName: Turbo}}
        - {kind: Addon, name: retired, disabled: true}
        - {kind: Tariff, name: cpu, resource: cpu, price: 10, per: month}
        - {kind: Tariff, name: tokens, resource: tokens, price: 1, unit: 1k, selector: {matchLabels: {model: large}}, validTo: "2027-01-01T00:00:00Z"}
        - {kind: ApprovalRule, name: small, resource: cpu, upTo: 4, plans: [pro], maxDays: 30}
        - {kind: Scope, name: acme, displayName: Acme}
        - {kind: Scope, name: "acme:web", namespaces: [acme-web]}
        - {kind: Scope, name: globex, timeZone: Europe/Paris, onExceed: warn}
        - {kind: Scope, name: initech}
        - kind: Grant
          scope: acme
          name: contract
          mode: add
          reason: Signed
          notBefore: 2026-01-01T00:00:00Z
          expiresAt: 2027-01-01T00:00:00Z
          limits:
            - {resource: cpu, value: 1}
            - {resource: cpu, value: 64, per: [region], selector: {matchExpressions: [{key: region, operator: NotIn, values: [moon]}]}}
        - {kind: Policy, scope: acme, name: budget, watch: cost, period: month, threshold: 1, actions: [notify]}
        - {kind: Policy, offering: metal, name: heavy, watch: tokens, period: day, threshold: 1M, actions: [block-new]}
        """;

    /// <summary>Nothing happens in the background, and no message leaves the process.</summary>
    public static void Isolate(WebApplicationBuilder builder) =>
        builder.Services.RemoveAll<IHostedService>().RemoveAll<IChannel>().AddSingleton<IChannel, HalfDeaf>();

    public static async Task TellAsync(TestServer server, FakeStripe stripe)
    {
        await server.Apply(Given).Is(200);
        await server.Put("/v1/webhooks/up", "{url: 'https://hooks.example/up', scope: acme, description: Pager}").Is(201);
        await server.Put("/v1/webhooks/down", "{url: 'https://hooks.example/down', types: [policy.fired, request.created]}").Is(201);
        await server.Put("/v1/email-templates/credit.low", "{subject: Low, body: '<p>Top up.</p>', format: html}").Is(200);
        await Run(server, Operation.In("acme", Permission.Operate, scope =>
            Reply.Ok(Tokens.Create(scope.Platform, scope, new("kept", Authenticator.Hash(Token), Role.Service, "Kept")))));
        await server.Post("/v1/tokens", "{role: viewer, signing: true}").Is(201);

        await server.Put("acme/subscription", "{plan: pro, addons: [{id: turbo, quantity: 2}]}").Is(201);
        await server.Put("acme/account", "{enforce: true, pauseWhenLocked: true, threshold: 5, email: billing@acme.example}").Is(200);
        await server.Put("acme/credits/first", "{amount: 500, priority: 5, note: Welcome, expiresAt: '2027-01-01T00:00:00Z'}").Is(201);
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 4}, labels: {region: eu}, offering: metal, owner: compute}").Is(201);
        await server.Post("acme:web/usage", "{id: january, resources: {tokens: 2000}, labels: {model: large}}").Is(201);
        await server.Put("acme:web/claims/lapsed", "{resources: {tokens: 10}, ttlSeconds: 60}").Is(201);
        await server.Put("initech/subscription", "{plan: pro, status: suspended}").Is(201);
        await PayAsync(server, stripe);
        var claims = Enumerable.Range(0, 512).Select(i => $"{{method: PUT, path: /v1/scopes/acme/claims/many, body: {{resources: {{cpu: {1000 + i}}}}}}}");
        await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", claims)}]}}").Is(200);
        await server.Put("erased").Is(201);
        await server.Delete("erased").Is(204);
        await server.Delete("/v1/deleted-organizations/erased").Is(200);
        await server.Clock("2026-02-01T12:00:00Z");

        await server.Post("acme:web/usage", "{id: february, resources: {tokens: 500.5}, labels: {model: large}}").Is(201);
        await server.Put("acme:web/claims/job", "{resources: {cpu: 1, tokens: 10}, ttlSeconds: 3600}").Is(201);
        await server.Put("acme:web/claims/queued", "{resources: {cpu: 12}, offering: metal, wait: true}").Is(202);
        await server.Put("acme:web/claims/huge", "{resources: {cpu: 999}}").Is(403);
        await server.Post("globex/usage", "{id: burst, resources: {rate: 9}}").Is(201);
        await server.Put("globex/claims/gone", "{resources: {cpu: 99}}").Is(201);
        await server.Delete("globex/claims/gone").Is(204);
        await server.Post("acme/requests", "{resource: cpu, value: 100, reason: Launch, until: '2026-06-01T00:00:00Z', email: ops@acme.example}").Is(201);
        var declined = await server.Post("acme/requests", "{resource: tokens, value: 9M, reason: Trial}").Is(201);
        await server.Post($"acme/requests/{declined["id"]}/decline", "{note: Later}").Is(200);
        var question = (await Run(server, ReadingOperations.Due(null))).Items[0];
        await Run(server, ReadingOperations.Take(question, Map<Amount>.Empty.With("acme:web", Amount.Of(7))));
        await DealAsync(server);
        await BudgetAsync(server);
        await server.Engine.DrainAsync();

        // This comes last, so that the change has not yet been rolled out to the organizations.
        await server.Put("/v1/resources/late", "{type: feature}").Is(201);

        // The first form that is served makes the key for cookies.
        await server.Get("/sign-in", null).Is(200);
        await WebConsole.Sessions.SignInLinks.MakeAsync(server.Engine);
    }

    private static async Task DealAsync(TestServer server)
    {
        await server.Put("/v1/plans/deal", "{credit: {amount: 10, carryUpTo: 5}, fallback: free}").Is(201);
        await server.Put("hooli").Is(201);
        await server.Put("hooli/subscription", "{plan: deal}").Is(201);
        await server.Put("hooli/account", "{collect: true, topUp: {below: 20, amount: 50, monthlyMax: 100}}").Is(200);
        for (var i = 0; i < 20; i++)
        {
            await server.Put($"hooli/tariffs/m{i}", $"{{resource: tokens, included: 1, price: 1, selector: {{matchLabels: {{model: m{i}}}}}}}").Is(201);
            await server.Post("hooli/usage", $"{{id: m{i}, resources: {{tokens: 1}}, labels: {{model: m{i}}}}}").Is(201);
        }
    }

    private static async Task BudgetAsync(TestServer server)
    {
        await server.Apply("""
            - {kind: Resource, name: words, type: metered, dimensions: [user], strictLabels: true}
            - {kind: Resource, name: gpu, type: allocation, defaults: {organization: 8}}
            - {kind: Resource, name: spend, type: metered, dimensions: [user], counts: [{resource: words, weight: price}]}
            - {kind: Resource, name: gpu-hours, type: metered, counts: [{resource: gpu, weight: 1, per: hour}]}
            - {kind: Plan, name: team, trialDays: 60, fallback: free}
            - {kind: Tariff, name: words, resource: words, plans: [team], tiers: [{upTo: 10, price: 0}, {upTo: 20, price: 2, flat: 1}, {price: 1}]}
            """).Is(200);
        await server.Post("/v1/signups", "{name: 'auth0|7', plan: team, trial: true, credit: 50}").Is(201);
        await server.Put("auth0|7/account", "{legalName: Seven Ltd, address: 7 Example Road, taxId: X7}").Is(200);
        await server.Put("auth0|7:lab").Is(201);
        await server.Put("auth0|7:lab/grants/kept", "{mode: reserve, limits: [{resource: gpu, value: 4}]}").Is(201);
        await server.Put("auth0|7/grants/each", "{limits: [{resource: spend, value: 30, per: [user]}, {resource: gpu-hours, value: 900}]}").Is(201);
        await server.Put("auth0|7/grants/one", "{mode: add, limits: [{resource: spend, value: 5, per: [user], for: {user: u1}}]}").Is(201);
        await server.Put("auth0|7:lab/claims/training", "{resources: {gpu: 1}}").Is(201);
        await server.Post("auth0|7/usage", "{id: first, resources: {words: 15}, labels: {user: u1}}").Is(201);
        await server.Put("auth0|7/claims/next", "{resources: {words: 8}, labels: {user: u1}, ttlSeconds: 60}").Is(201);
        await server.Post("/v1/tokens", "{role: viewer, scope: 'auth0|7', expiresAt: '2026-02-02T00:00:00Z'}").Is(201);
    }

    private static async Task PayAsync(TestServer server, FakeStripe stripe)
    {
        await server.Post("/api/billing/stripe/sync").Is(200);
        foreach (var (route, order) in new[] { ("organization-subscription", "{plan: pro}"), ("credit", "{amount: 25}") })
        {
            var session = (await server.Post($"/api/billing/{route}?organization=globex", order).Is(200)).As<BillingReply<ProviderPage>>().Data.SessionId!;
            var bought = stripe.Account.Complete(session);
            if (route == "credit")
            {
                stripe.Account.Refund(bought, 500);
            }

            await server.Post("/api/billing/verify-checkout?organization=globex", $"{{sessionId: {session}}}").Is(200);
        }
    }

    private static async Task<T> Run<T>(TestServer server, Operation<T> operation) => (await server.Engine.RunAsync(Credential.System, operation)).Value;

    private sealed class HalfDeaf : IChannel
    {
        public string Name => "webhook";

        public Task DeliverAsync(Message message, CancellationToken cancellation) =>
            message.Target.Contains("down", StringComparison.Ordinal) ? throw new IOException("It is down.") : Task.CompletedTask;
    }
}
