namespace Headroom.Tests.Billing;

public class PlanCreditTests
{
    private const string Given = """
        - {kind: Resource, name: mails, type: metered}
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Tariff, name: mails, resource: mails, price: 1}
        - {kind: Tariff, name: vms, resource: vms, price: 0.125, per: hour}
        - {kind: Plan, name: small, credit: {amount: 10}}
        - {kind: Plan, name: large, credit: {amount: 100, carryUpTo: 40}}
        - {kind: Plan, name: yearly, interval: year, credit: {amount: 1200}}
        - {kind: Addon, name: pack, credit: {amount: 5, carryUpTo: 1}}
        - {kind: Scope, name: lab}
        """;

    [SkippableTheory, BothStores]
    public async Task It_renews_with_its_addons_is_spent_first_and_carries_over_up_to_a_bound(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/credits/bought", "{amount: 7}").Is(201);
        await server.Put("lab/subscription", "{plan: large, addons: [{id: pack, quantity: 2}]}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 30}}").Is(201);
        await server.RestartAsync();
        await server.Clock("2026-02-01T00:00:00Z");

        await server.Get("lab/credits").Has(
            "{items: [{id: bought, remaining: 7}, {id: 'plan:2026-01-01', amount: 110, remaining: 42, priority: 50}, {remaining: 110}]}");
        await server.Get("lab/statement?from=2026-01-01T00:00:00Z").Has("{credits: 227, lapses: 38, total: 30, closingBalance: 159}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_change_within_a_period_adds_only_the_excess_and_takes_nothing_away()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        foreach (var (plan, balance) in new[] { ("small", 10), ("large", 100), ("small", 100), ("large", 100) })
        {
            await server.Put("lab/subscription", $"{{plan: {plan}}}");
            await server.Get("lab/balance").Has($"{{balance: {balance}}}");
        }

        await server.Apply("{kind: Plan, name: large, credit: {amount: 130}}").Is(200);
        await server.Get("lab/balance").Has("{balance: 130}");
    }

    [Fact]
    public async Task Subscribing_again_earns_nothing_until_the_new_period_has_ended()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: small}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 10}}").Is(201);
        await server.Clock("2026-01-20T00:00:00Z");
        await server.Delete("lab/subscription").Is(204);
        await server.Put("lab/subscription", "{plan: small}").Is(201);

        await server.Clock("2026-02-19T00:00:00Z");
        await server.Get("lab/balance").Has("{balance: 0}");
        await server.Clock("2026-02-20T00:00:00Z");
        await server.Get("lab/balance").Has("{balance: 10}");
    }

    [Fact]
    public async Task Going_back_and_forth_between_intervals_earns_a_year_once()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        for (var month = 1; month <= 12; month++)
        {
            await server.Clock($"2026-{month:00}-01T00:00:00Z");
            await server.Put("lab/subscription", $"{{plan: {(month % 3 == 0 ? "yearly" : "large")}}}");
        }

        await server.Get("lab/statement?from=2026-01-01T00:00:00Z").Has("{credits: 1200}");
    }

    [Fact]
    public async Task A_monthly_plan_renews_once_its_months_have_used_up_a_year_of_less_credit()
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Plan, name: modest, interval: year, credit: {amount: 10}}");
        await server.Put("lab/subscription", "{plan: modest}").Is(201);
        await server.Put("lab/subscription", "{plan: large}").Is(200);

        await server.Clock("2026-02-01T00:00:00Z");

        await server.Get("lab/balance").Has("{balance: 140}");
    }

    [Fact]
    public async Task A_new_time_zone_costs_no_period_its_credit()
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Plan, name: free, default: true, credit: {amount: 5}}");
        await server.Post("lab/usage", "{id: a, resources: {mails: 5}}").Is(201);
        await server.Put("lab", "{timeZone: Asia/Tokyo}").Is(200);
        await server.Get("lab/balance").Has("{balance: 0}");

        await server.Clock("2026-01-31T15:00:00Z");

        await server.Get("lab/balance").Has("{balance: 5}");
    }

    [Fact]
    public async Task A_subscription_that_ends_with_its_period_gets_none_for_the_next_until_it_is_resumed()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: large, status: canceling}").Is(201);
        await server.Clock("2026-02-03T00:00:00Z");
        await server.Get("lab/balance").Has("{balance: 40}");

        await server.Put("lab/subscription", "{plan: large, status: active}").Is(200);

        await server.Get("lab/balance").Has("{balance: 140}");
    }

    [Fact]
    public async Task Late_usage_and_corrections_change_what_lapsed_and_what_was_carried_over()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: large}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");

        await server.Post("lab/usage", "{id: a, resources: {mails: 75}, enforce: false, time: '2026-01-30T00:00:00Z'}").Is(201);
        await server.Get("lab/balance").Has("{balance: 125}");
        await server.Post("lab/usage", "{id: b, resources: {mails: -70}, enforce: false, time: '2026-01-30T00:00:00Z'}").Is(201);
        await server.Get("lab/balance").Has("{balance: 140}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Theory]
    [InlineData("small", 10)]
    [InlineData("large", 140)]
    public async Task A_correction_in_a_later_period_does_not_bring_back_the_plan_credit_that_paid(string plan, int balance)
    {
        await using var server = await TestServer.StartAsync(given: Given.Replace("type: metered", "type: metered, period: year"));
        await server.Put("lab/subscription", $"{{plan: {plan}}}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 6}}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");
        await server.Post("lab/usage", "{id: b, resources: {mails: 2}}").Is(201);

        await server.Post("lab/usage", "{id: back, resources: {mails: -8}, enforce: false}").Is(201);

        await server.Get("lab/balance").Has($"{{balance: {balance}}}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task The_forecast_counts_on_renewals_until_the_subscription_ends()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: large}").Is(201);
        await server.Put("lab/claims/a", "{resources: {vms: 1}}").Is(201);

        // A day costs 3, so January leaves 7 and February 23.
        await server.Get("lab/balance").Has("{runsOutAt: null}");
        await server.Get("lab/balance?at=2026-03-01T00:00:00Z").Has("{balance: 123}");
        await server.Put("lab/subscription", "{plan: large, status: canceling}").Is(200);
        await server.Get("lab/balance").Has("{runsOutAt: '2026-02-03T08:00:00Z'}");
    }

    [Fact]
    public async Task Plan_credit_does_not_keep_an_organization_from_being_deleted_but_bought_credit_does()
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Plan, name: free, default: true, credit: {amount: 5}}");
        await server.Put("lab/credits/bought", "{amount: 7}").Is(201);
        await server.Delete("lab").Is(409);

        await server.Put("lab/credits/refund", "{amount: -7, reverses: bought}").Is(201);

        await server.Delete("lab").Is(204);
    }
}
