namespace Headroom.Tests.Claims;

public class ReconcileTests
{
    private const string Given = """
        - {kind: Resource, name: disks, type: allocation, defaults: {organization: 12}}
        - {kind: Scope, name: lab}
        """;

    [SkippableTheory, BothStores]
    public async Task An_owners_claims_become_what_exists_except_those_newer_than_the_snapshot(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        foreach (var id in new[] { "right", "drifted", "leaked", "resized", "released" })
        {
            await server.Put($"lab/claims/{id}", "{resources: {disks: 1}, owner: storage}").Is(201);
        }

        await server.Put("lab/claims/theirs", "{resources: {disks: 1}, owner: backup}").Is(201);
        await server.Clock("2026-01-01T00:30:00Z");
        await server.Put("lab/claims/new", "{resources: {disks: 1}, owner: storage}").Is(201);
        await server.Put("lab/claims/resized", "{resources: {disks: 2}, owner: storage}").Is(200);
        await server.Delete("lab/claims/released").Is(204);

        await server.Post("lab/reconcile", """
            owner: storage
            asOf: 2026-01-01T00:29:59Z
            claims:
              right: {resources: {disks: 1}}
              drifted: {resources: {disks: 3}}
              resized: {resources: {disks: 1}}
              released: {resources: {disks: 1}}
              theirs: {resources: {disks: 5}}
              unknown: {resources: {disks: 20}}
            """).Has("{added: [unknown], changed: [drifted], removed: [leaked]}");

        await server.Quota("lab", "disks").Has("{limit: 12, used: 28}");
    }

    [Fact]
    public async Task A_snapshot_that_is_too_old_or_has_a_bad_claim_changes_nothing()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Post("lab/reconcile", "{owner: storage, asOf: 2025-12-31T22:59:59Z, claims: {a: {resources: {disks: 1}}}}").Is(400, "{field: asOf}");
        await server.Post("lab/reconcile",
            "{owner: storage, asOf: 2025-12-31T23:00:00Z, claims: {a: {resources: {disks: 1}}, b: {resources: {tapes: 1}}}}").Is(422);
        await server.Delete("lab/claims/gone").Is(204);
        await server.Post("lab/reconcile", "{owner: storage, asOf: 2025-12-31T23:00:00Z, claims: {gone: {resources: {}, offering: moon}}}").Is(422);

        await server.Get("lab/claims").Has("{items: []}");
    }
}
