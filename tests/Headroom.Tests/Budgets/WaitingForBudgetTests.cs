namespace Headroom.Tests.Budgets;

public class WaitingForBudgetTests
{
    private const string Given = """
        - {kind: Resource, name: spend, type: metered, period: total, counts: [{resource: mails, weight: price}]}
        - {kind: Resource, name: mails, type: metered, period: total}
        - {kind: Plan, name: team}
        - {kind: Scope, name: lab}
        - {kind: Grant, scope: lab, name: budget, limits: [{resource: spend, value: 5}]}
        """;

    private const string Waiting = "{resources: {mails: 10}, ttlSeconds: 600, wait: true}";

    [Fact]
    public async Task A_hold_that_waits_for_a_budget_is_granted_when_a_scheduled_price_makes_it_fit()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/tariffs/t", "{resource: mails, price: 1}").Is(201);
        await server.Put("/v1/tariffs/t", "{resource: mails, price: 0.5, validFrom: '2026-01-10T00:00:00Z'}").Is(200);
        await server.Put("lab/claims/job", Waiting).Is(202);

        await server.Clock("2026-01-10T00:01:00Z");

        await server.Get("lab/claims/job").Has("{phase: held, expiresAt: '2026-01-10T00:10:00Z'}");
    }

    [Fact]
    public async Task A_hold_that_waits_for_a_budget_is_granted_when_the_included_amount_renews()
    {
        await using var server = await Subscribed();
        await server.Put("lab/claims/job", Waiting).Is(202);

        await server.Clock("2026-01-15T00:01:00Z");

        await server.Get("lab/claims/job").Has("{phase: held, expiresAt: '2026-01-15T00:10:00Z'}");
    }

    [Fact]
    public async Task A_waiting_hold_that_is_short_of_credit_is_granted_when_the_included_amount_renews()
    {
        await using var server = await Subscribed();
        await server.Put("lab/account", "{enforce: true}").Is(200);
        await server.Put("lab/claims/job", Waiting).Is(202);
        await server.Delete("lab/grants/budget").Is(204);
        await server.Get("lab/claims/job").Has("{phase: pending}");

        await server.Clock("2026-01-15T00:01:00Z");

        await server.Get("lab/claims/job").Has("{phase: held, expiresAt: '2026-01-15T00:10:00Z'}");
    }

    // Its billing period ends on 15 January, and all that is included until then is used.
    private static async Task<TestServer> Subscribed()
    {
        var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/tariffs/t", "{resource: mails, included: 20, price: 1}").Is(201);
        await server.Put("lab/subscription", "{plan: team, anchor: '2025-12-15T00:00:00Z'}").Is(201);
        await server.Post("lab/usage", "{id: all, resources: {mails: 20}}").Is(201, "{cost: 0}");
        return server;
    }
}
