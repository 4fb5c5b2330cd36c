namespace Headroom.Tests.Stores;

/// <summary>An installation with some of every kind of counter.</summary>
internal static class Sample
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [region]}
        - {kind: Resource, name: tokens, type: metered, period: day, dimensions: [region]}
        - {kind: Offering, name: metal, limits: [{resource: cpu, value: 100}], perOrganization: [{resource: cpu, value: 50}]}
        - {kind: Tariff, name: cpu, resource: cpu, price: 10, per: month}
        - {kind: Tariff, name: tokens, resource: tokens, price: 0.01}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: "acme:web:eu"}
        - {kind: Scope, name: globex}
        - kind: Grant
          scope: acme
          name: contract
          limits:
            - {resource: cpu, value: 20}
            - {resource: cpu, value: 15, per: [region]}
            - {resource: tokens, value: 1000, selector: {matchLabels: {region: eu}}}
        """;

    public static async Task<TestServer> StartAsync(StoreKind store)
    {
        var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme/credits/first", "{amount: 100, expiresAt: '2026-01-20T00:00:00Z'}").Is(201);
        await server.Post("acme:web/usage", "{id: yesterday, resources: {tokens: 900}, labels: {region: eu}}").Is(201);
        await server.Clock("2026-01-02T00:00:00Z");
        await server.Post("acme:web/usage", "{id: today, resources: {tokens: 70}, labels: {region: eu}}").Is(201);
        await server.Put("acme:web:eu/claims/vm", "{resources: {cpu: 7}, labels: {region: eu}, offering: metal}").Is(201);
        await server.Put("acme:web/claims/job", "{resources: {cpu: 3, tokens: 5}, ttlSeconds: 3600}").Is(201);
        await server.Put("acme/claims/big", "{resources: {cpu: 12}, offering: metal, wait: true}").Is(202);
        await server.Put("globex/claims/vm", "{resources: {cpu: 2}, offering: metal}").Is(201);
        return server;
    }

    public static async Task<List<CountDifference>> Differences(this TestServer server) =>
    [
        .. (await server.Get("/v1/verify/organizations").Is(200)).As<VerificationReport>().Differences,
        .. (await server.Get("/v1/verify/offerings").Is(200)).As<VerificationReport>().Differences,
    ];
}
