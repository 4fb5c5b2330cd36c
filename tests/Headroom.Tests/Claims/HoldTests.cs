namespace Headroom.Tests.Claims;

public class HoldTests
{
    private const string Given = """
        - {kind: Resource, name: gpus, type: allocation, defaults: {organization: 8}}
        - {kind: Scope, name: lab}
        """;

    [SkippableTheory, BothStores]
    public async Task A_hold_frees_itself_at_its_expiry_unless_it_is_confirmed(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/claims/abandoned", "{resources: {gpus: 5}, ttlSeconds: 90}").Is(201, "{phase: held, expiresAt: 2026-01-01T00:01:30Z}");
        await server.Put("lab/claims/confirmed", "{resources: {gpus: 2}, ttlSeconds: 90}").Is(201);
        await server.Put("lab/claims/confirmed", "{resources: {gpus: 2}}").Has("{phase: granted, expiresAt: null}");
        await server.RestartAsync();

        await server.Clock("2026-01-01T00:01:29Z");
        await server.Quota("lab", "gpus").Has("{used: 7, held: 5}");
        await server.Clock("2026-01-01T00:01:30Z");
        await server.Quota("lab", "gpus").Has("{used: 2, held: 0}");
        await server.Get("lab/claims/abandoned").Is(404);
    }

    [Theory]
    [InlineData(null, "2026-01-02T00:00:00Z")]
    [InlineData("50000", "2026-01-01T13:53:20Z")]
    public async Task Renewals_end_at_the_longest_life_of_a_hold(string? maxHoldSeconds, string end)
    {
        await using var server = await TestServer.StartAsync(given: Given, settings: new() { ["MaxHoldSeconds"] = maxHoldSeconds });
        await server.Put("lab/claims/job", "{resources: {gpus: 1}, ttlSeconds: 7200}").Is(201);
        await server.Clock("2026-01-01T01:00:00Z");

        await server.Put("lab/claims/job", "{resources: {gpus: 1}, ttlSeconds: 7200}").Has("{expiresAt: 2026-01-01T03:00:00Z}");
        await server.Put("lab/claims/job", "{resources: {gpus: 1}, ttlSeconds: 9223372036854775807}").Has($"{{expiresAt: {end}}}");
        await server.Clock(end);
        await server.Get("lab/claims/job").Is(404);
    }

    [Fact]
    public async Task A_granted_claim_does_not_become_a_hold_again()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/job", "{resources: {gpus: 1}}").Is(201);

        await server.Put("lab/claims/job", "{resources: {gpus: 1}, ttlSeconds: 10}").Is(409, "{code: conflict}");
        await server.Get("lab/claims/job").Has("{phase: granted}");
    }
}
