using Headroom.Engine.Usage;

namespace Headroom.Tests.Replicas;

public class FreshnessTests
{
    // The server's two replicas take requests in turn, so asking twice asks both.
    [SkippableFact]
    public async Task Each_replica_obeys_at_once_what_the_other_has_committed()
    {
        await using var server = await TestServer.StartAsync(StoreKind.Postgres, """
            - {kind: Resource, name: cpu, type: allocation, defaults: {organization: 4}}
            - {kind: Offering, name: metal, limits: [{resource: cpu, value: 3}]}
            - {kind: Scope, name: acme}
            - {kind: Scope, name: globex}
            """);
        var token = await server.Post("/v1/tokens", "{role: service, scope: acme}").Is(201);
        async Task Both(int status, string claim)
        {
            await server.Put("acme/claims/probe?dryRun=true", claim, token["token"]).Is(status);
            await server.Put("acme/claims/probe?dryRun=true", claim, token["token"]).Is(status);
        }

        await Both(403, "{resources: {cpu: 5}}");
        await server.Put("/v1/resources/cpu", "{type: allocation, defaults: {organization: 5}}").Is(200);
        await Both(200, "{resources: {cpu: 5}}");
        await server.Put("acme/grants/cap", "{mode: cap, limits: [{resource: cpu, value: 3}]}").Is(201);
        await Both(403, "{resources: {cpu: 4}}");
        await Both(200, "{resources: {cpu: 3}, offering: metal}");
        await server.Put("globex/claims/vm", "{resources: {cpu: 1}, offering: metal}").Is(201);
        await Both(403, "{resources: {cpu: 3}, offering: metal}");
        await server.Delete($"/v1/tokens/{token["id"]}").Is(204);
        await Both(401, "{resources: {cpu: 1}}");
    }

    [SkippableFact]
    public async Task A_replica_whose_clock_is_behind_does_not_take_a_tenant_back_into_an_ended_period()
    {
        using var storage = await Replica.StorageAsync();
        await using Replica ahead = new(storage.Database!), behind = new(storage.Database!);
        ahead.Clock.Set(Replica.Start.AddSeconds(62));
        behind.Clock.Set(Replica.Start.AddSeconds(58));
        async Task<int> Use(Replica replica, string id, int calls) =>
            (await replica.Run(UsageOperations.Record("acme", Replica.Body<UsageRequest>($"{{id: {id}, resources: {{calls: {calls}}}}}")))).Status;

        Assert.Equal(201, await Use(behind, "old", 1));
        Assert.Equal(201, await Use(ahead, "new", 10));

        Assert.Equal(429, await Use(behind, "more", 1));
        Assert.Equal(Replica.Start.AddSeconds(63), (await behind.Claim("hold", "{resources: {cpu: 1}, ttlSeconds: 1}")).Value.ExpiresAt);
    }
}
