using Headroom.Engine.Definitions;
using Headroom.Tests.Stores;

namespace Headroom.Tests.Scopes;

public class ErasureTests
{
    private const string Path = "/v1/deleted-organizations/acme";
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, defaults: {organization: 4}}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        - {kind: Scope, name: acme, displayName: Acme Ltd}
        - {kind: Scope, name: globex}
        """;

    [SkippableTheory, BothStores]
    public async Task Erasing_leaves_no_trace_of_the_name_and_touches_nobody_else(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme/credits/first", "{amount: 1000}").Is(201);
        var calls = Enumerable.Range(0, 1000).Select(i => $"{{method: POST, path: /v1/scopes/acme/usage, body: {{id: u{i}, resources: {{calls: 1}}}}}}");
        await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", calls)}]}}").Is(200);
        await server.Post("globex/usage", "{id: a, resources: {calls: 3}}").Is(201);
        await server.Delete(Path).Is(409);
        await server.Delete("acme").Is(204);
        await server.Engine.DrainAsync();
        List<string> Others() => server.Storage.Dump().FindAll(row => row.Contains("Root = globex", StringComparison.Ordinal));
        var (others, left) = (Others(), server.Storage.All().Count(row => row.Key.Root == "acme"));

        await server.Delete(Path, await server.Token("service")).Is(403);
        await server.Delete($"{Path}?dryRun=true").Has("{invoices: 1, records: null}");
        await server.Delete(Path).Has($"{{organization: acme, invoices: 1, records: {left}}}");

        Assert.DoesNotContain(server.Storage.Dump(), row => row.Contains("acme", StringComparison.OrdinalIgnoreCase));
        Assert.Equal(others, Others());
        await server.Get("/v1/audit?action=scope.erase").Has("{items: [{actor: operator}]}");
        await server.Get("/v1/invoices").Has("{items: []}");
        await server.Delete(Path).Is(404);
        await server.Delete($"{Path}:web").Is(400, "{field: organization}");
    }

    [SkippableFact]
    public async Task A_replica_does_not_take_what_it_has_cached_of_an_erased_organization_for_a_new_one_s()
    {
        using var storage = await Replicas.Replica.StorageAsync();
        await using Replicas.Replica stale = new(storage.Database!), other = new(storage.Database!);
        await stale.Claim("a", "{resources: {cpu: 10}}");
        await other.Run(Engine.Claims.ClaimOperations.Release("acme", "a"));
        await other.Run(Kinds.Scope.Delete("acme", "acme"));
        Assert.Null((await other.Run(ErasureOperations.Erase("acme"))).Problem);

        // The new organization has had as many commits as the old one had when it was cached.
        await other.DefineAsync();
        await other.Claim("b");

        Assert.Equal(201, (await stale.Claim("c", "{resources: {cpu: 9}}")).Status);
    }
}
