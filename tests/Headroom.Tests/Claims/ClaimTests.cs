namespace Headroom.Tests.Claims;

public class ClaimTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, unit: cores}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: "acme:data"}
        - {kind: Grant, scope: acme, name: contract, limits: [{resource: cpu, value: 10}]}
        """;

    [SkippableTheory, BothStores]
    public async Task Projects_that_race_get_exactly_their_organizations_limit(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        var answers = await Task.WhenAll(Enumerable.Range(0, 100).Select(i => server.Put($"acme:{(i % 3 == 0 ? "web" : "data")}/claims/{i}", "{resources: {cpu: 1}}")));
        await server.RestartAsync();

        Assert.Equal((10, 90), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 403)));
        await server.Quota("acme", "cpu").Has("{used: 10, available: 0}");
    }
}
