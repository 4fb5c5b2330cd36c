namespace Headroom.Tests.Budgets;

/// <summary>Under tiers, what an open hold will cost depends on all that is used before it settles.</summary>
public class OpenHoldTests
{
    private const string Given = """
        - {kind: Resource, name: spend, type: metered, counts: [{resource: mails, weight: price}, {resource: texts, weight: 1}]}
        - {kind: Resource, name: mails, type: metered, dimensions: [kind]}
        - {kind: Resource, name: texts, type: metered}
        - {kind: Tariff, name: list, resource: mails, included: 20, price: 1}
        - {kind: Scope, name: lab}
        - {kind: Tariff, name: bulk, scope: lab, resource: mails, price: 0, selector: {matchLabels: {kind: bulk}}}
        - {kind: Grant, scope: lab, name: budget, limits: [{resource: spend, value: 10}]}
        """;

    [Fact]
    public async Task Usage_of_another_source_is_checked_against_what_the_holds_are_worth_now()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Hold(server, "job", 15).Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 14}}").Is(201, "{cost: 0}");

        await server.Post("lab/usage", "{id: b, resources: {texts: 2}}").Is(429, "{violations: [{resource: spend, used: 9, requested: 2}]}");
        await server.Put("lab/claims/b", "{resources: {texts: 2}, ttlSeconds: 60}").Is(429);
        await server.Post("lab/usage", "{id: b, resources: {texts: 1}}").Is(201);
    }

    private static Task<Answer> Hold(TestServer server, string id, int mails, string kind = "single") =>
        server.Put($"lab/claims/{id}", $"{{resources: {{mails: {mails}}}, labels: {{kind: {kind}}}, ttlSeconds: 60}}");
}
