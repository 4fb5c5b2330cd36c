namespace Headroom.Tests.Claims;

public class WaitingTests
{
    private const string Given = """
        - {kind: Resource, name: gpus, type: allocation, defaults: {organization: 8}}
        - {kind: Offering, name: rack, limits: [{resource: gpus, value: 8}]}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: studio}
        - {kind: Scope, name: works}
        """;

    [SkippableTheory, BothStores]
    public async Task Waiting_claims_are_tried_oldest_first_and_each_that_fits_is_granted(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/claims/running", "{resources: {gpus: 8}}").Is(201);
        foreach (var (id, gpus) in new[] { ("z", 9), ("y", 5), ("x", 4), ("w", 3) })
        {
            await server.Put($"lab:vision/claims/{id}", $"{{resources: {{gpus: {gpus}}}, wait: true}}").Is(202, "{phase: pending}");
        }

        await server.Put("lab:vision/claims/y", "{resources: {gpus: 5}, wait: true}").Is(202);
        await server.Quota("lab", "gpus").Has("{used: 8}");
        await server.Delete("lab/claims/running").Is(204);

        await server.Get("lab:vision/claims")
            .Has("{items: [{id: w, phase: granted}, {id: x, phase: pending}, {id: y, phase: granted}, {id: z, phase: pending}]}");
        await server.Get("lab/alerts?type=claim.granted").Has("{items: [{claim: y, scope: 'lab:vision'}, {claim: w}]}");
    }

    [Theory]
    [InlineData("null", "rack", false)]
    [InlineData("rack", "null", false)]
    [InlineData("null", "rack", true)]
    [InlineData("rack", "null", true)]
    public async Task Naming_an_offering_moves_no_claim_up_or_down_the_queue(string older, string younger, bool expires)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/running", "{resources: {gpus: 8}, offering: rack, ttlSeconds: 60}").Is(201);
        await server.Put("lab/claims/older", $"{{resources: {{gpus: 6}}, offering: {older}, wait: true}}").Is(202);
        await server.Put("lab/claims/younger", $"{{resources: {{gpus: 6}}, offering: {younger}, wait: true}}").Is(202);

        await (expires ? server.Clock("2026-01-01T00:01:00Z") : server.Delete("lab/claims/running").Is(204));

        await server.Get("lab/claims").Has("{items: [{id: older, phase: granted}, {id: younger, phase: pending}]}");
    }

    [SkippableTheory, BothStores]
    public async Task Room_on_an_offering_goes_to_the_oldest_claim_of_any_organization(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/claims/running", "{resources: {gpus: 7}, offering: rack, ttlSeconds: 60}").Is(201);
        foreach (var organization in new[] { "works", "lab", "studio" })
        {
            await server.Put($"{organization}/claims/next", "{resources: {gpus: 5}, offering: rack, wait: true}").Is(202);
        }

        await server.Clock("2026-01-01T00:05:00Z");

        await server.Get("works/alerts?type=claim.granted").Has("{items: [{time: 2026-01-01T00:01:00Z}]}");
        await server.Get("lab/claims/next").Has("{phase: pending}");
        await server.Get("studio/claims/next").Has("{phase: pending}");
    }

    [Fact]
    public async Task A_hold_that_waits_for_a_grant_to_begin_lives_from_then()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/big", "{resources: {gpus: 11}, wait: true, ttlSeconds: 600}").Is(202, "{expiresAt: null}");
        await server.Put("lab/grants/night", "{mode: add, notBefore: 2026-01-01T22:00:00Z, limits: [{resource: gpus, value: 3}]}").Is(201);

        await server.Clock("2026-01-01T22:05:00Z");

        await server.Get("lab/claims/big").Has("{phase: held, expiresAt: 2026-01-01T22:10:00Z}");
    }

    [Fact]
    public async Task Only_a_new_claim_waits_and_a_withdrawn_one_is_never_granted()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/running", "{resources: {gpus: 8}}").Is(201);

        await server.Put("lab/claims/running", "{resources: {gpus: 9}, wait: true}").Is(403);
        await server.Put("lab/claims/next", "{resources: {gpus: 1}, wait: true}").Is(202);
        await server.Delete("lab/claims/next").Is(204);
        await server.Delete("lab/claims/running").Is(204);

        await server.Get("lab/claims").Has("{items: []}");
    }
}
