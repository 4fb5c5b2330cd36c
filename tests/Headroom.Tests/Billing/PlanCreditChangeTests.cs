namespace Headroom.Tests.Billing;

public class PlanCreditChangeTests
{
    private const string Given = """
        - {kind: Plan, name: yearly, interval: year, credit: {amount: 150}}
        - {kind: Plan, name: monthly, credit: {amount: 100}}
        - {kind: Addon, name: pack, credit: {amount: 50}}
        - {kind: Scope, name: lab}
        """;

    [Fact]
    public async Task An_addon_takes_nothing_away_in_a_month_that_a_years_credit_partly_stands_in_for()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: yearly}").Is(201);
        await server.Put("lab/subscription", "{plan: monthly}").Is(200);
        await server.Clock("2026-02-10T00:00:00Z");

        // The year's 150 stand in for January and half of February.
        await server.Get("lab/balance").Has("{balance: 200}");

        await server.Put("lab/subscription", "{plan: monthly, addons: [{id: pack, quantity: 1}]}").Is(200);

        await server.Get("lab/statement?from=2026-01-01T00:00:00Z").Has("{lapses: 0}");
        await server.Clock("2026-03-01T00:00:00Z");
        await server.Get("lab/balance").Has("{balance: 150}");
    }
}
