namespace Headroom.Tests.Billing;

public class PlanCreditCorrectionTests
{
    private const string January = ", time: '2026-01-20T00:00:00Z'";

    [Theory]
    [InlineData(0, "", 10)]
    [InlineData(0, January, 10)]
    [InlineData(4, "", 12)]
    [InlineData(4, January, 14)]
    public async Task A_correction_does_not_bring_back_plan_credit_of_a_period_that_is_over(int carryUpTo, string time, int balance)
    {
        await using var server = await TestServer.StartAsync(given: $$$"""
            - {kind: Resource, name: mails, type: metered, period: year}
            - {kind: Tariff, name: mails, resource: mails, price: 1}
            - {kind: Plan, name: free, default: true, credit: {amount: 10, carryUpTo: {{{carryUpTo}}} }}
            - {kind: Scope, name: lab}
            """);
        await server.Clock("2026-01-20T00:00:00Z");
        await server.Post("lab/usage", "{id: a, resources: {mails: 8}}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");
        await server.Post("lab/usage", "{id: b, resources: {mails: 1}}").Is(201);
        await server.Post("lab/usage", "{id: not-b, resources: {mails: -1}, enforce: false}").Is(201);

        await server.Post("lab/usage", $"{{id: not-a, resources: {{mails: -8}}, enforce: false{time}}}").Is(201, "{cost: -8}");

        await server.Get("lab/balance").Has($"{{balance: {balance}}}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }
}
