namespace Headroom.Tests.Plans;

public class TrialTests
{
    private const string Given = """
        - {kind: Resource, name: sso, type: feature}
        - {kind: Resource, name: exports, type: metered, period: billing}
        - {kind: Plan, name: team, price: 31, trialDays: 10, fallback: solo, limits: [{resource: sso, value: true}]}
        - {kind: Plan, name: solo, limits: [{resource: exports, value: 3}]}
        - {kind: Plan, name: strict, price: 31, trialDays: 2}
        - {kind: Plan, name: annual, price: 365, interval: year, cycle: month, limits: [{resource: exports, value: 5}]}
        - {kind: Addon, name: extra, price: 5}
        - {kind: Scope, name: lab}
        """;

    [SkippableTheory, BothStores]
    public async Task A_trial_is_announced_once_and_ends_in_its_fallback_without_addons(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/subscription", "{plan: team, status: trialing, addons: [{id: extra}]}").Is(201, "{trialEndsAt: '2026-01-11T00:00:00Z'}");
        await server.Clock("2026-01-09T00:00:00Z");
        await server.Put("lab/subscription", "{plan: team, status: trialing, addons: [{id: extra, quantity: 2}]}").Has("{trialEndsAt: '2026-01-11T00:00:00Z'}");
        await server.RestartAsync();
        await server.Clock("2026-03-01T00:00:00Z");

        await server.Get("lab/alerts?type=trial.ending").Has("{items: [{time: '2026-01-08T00:00:00Z', plan: team, fallback: solo}]}");
        await server.Get("lab/subscription").Has("{plan: solo, status: active, addons: [], anchor: '2026-01-11T00:00:00Z'}");
        await server.Get("lab/invoices").Has("{items: []}");
    }

    [Fact]
    public async Task A_short_trial_is_announced_at_once_and_without_a_fallback_ends_suspended()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: strict, status: trialing}").Is(201);
        await server.Get("lab/alerts?type=trial.ending").Has("{items: [{time: '2026-01-01T00:00:00Z'}]}");

        await server.Clock("2026-01-04T00:00:00Z");

        await server.Get("lab/subscription").Has("{plan: strict, status: suspended, suspendedAt: '2026-01-03T00:00:00Z'}");
    }

    [Fact]
    public async Task A_trial_that_is_extended_is_announced_again_and_one_that_is_paid_for_does_not_end()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: strict, status: trialing}").Is(201);
        await server.Put("lab/subscription", "{plan: strict, trialEndsAt: '2026-01-22T00:00:00Z'}").Is(200);
        await server.Clock("2026-01-21T00:00:00Z");
        await server.Put("lab/subscription", "{plan: strict, status: active}").Is(200);
        await server.Clock("2026-02-01T00:00:00Z");

        await server.Get("lab/alerts?type=trial.ending").Has("{items: [{}, {time: '2026-01-19T00:00:00Z'}]}");
        await server.Get("lab/subscription").Has("{status: active}");
        await server.Get("lab/invoices").Has("{items: [{total: 11}]}");
    }

    [Fact]
    public async Task A_canceled_trial_stays_free_until_its_own_end()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: team, status: trialing, trialEndsAt: '2026-02-10T00:00:00Z'}").Is(201);
        await server.Put("lab/subscription", "{plan: team, status: canceling}").Has("{changesAt: '2026-02-10T00:00:00Z'}");
        await server.Clock("2026-02-09T23:59:59Z");
        await server.Get("lab/features/sso").Has("{enabled: true}");

        await server.Clock("2026-04-01T00:00:00Z");

        await server.Get("lab/subscription").Has("{plan: solo}");
        await server.Get("lab/invoices").Has("{items: []}");
    }

    [Fact]
    public async Task A_cancellation_ends_in_the_fallback_but_a_suspension_does_not()
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Scope, name: studio}");
        await server.Put("lab/subscription", "{plan: team, status: canceling}").Is(201);
        await server.Put("studio/subscription", "{plan: team, status: suspended}").Is(201);

        await server.Clock("2026-02-01T00:00:00Z");

        await server.Get("lab/subscription").Has("{plan: solo, status: active}");
        await server.Get("studio/subscription").Has("{plan: team, status: canceled}");
    }

    [Fact]
    public async Task A_yearly_plan_with_a_monthly_cycle_resets_and_is_invoiced_each_month()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: annual}").Is(201, "{periodEnd: '2026-02-01T00:00:00Z'}");
        await server.Post("lab/usage", "{id: a, resources: {exports: 5}}").Is(201);
        await server.Clock("2026-03-01T00:00:00Z");

        await server.Post("lab/usage", "{id: b, resources: {exports: 5}}").Is(201);
        await server.Get("lab/invoices").Has("{items: [{total: 31, lines: [{price: 365, intervalSeconds: 31536000}]}, {total: 28}]}");
    }

    [Theory]
    [InlineData("lab/subscription", "{plan: team, trialEndsAt: '2026-02-01T00:00:00Z'}", "trialEndsAt")]
    [InlineData("lab/subscription", "{plan: team, status: trialing, trialEndsAt: '2025-12-01T00:00:00Z'}", "trialEndsAt")]
    [InlineData("/v1/plans/odd", "{fallback: missing}", "fallback")]
    [InlineData("/v1/plans/odd", "{fallback: odd}", "fallback")]
    [InlineData("/v1/plans/odd", "{cycle: week}", "cycle")]
    [InlineData("/v1/plans/odd", "{credit: {amount: -1}}", "credit.amount")]
    public async Task What_could_have_no_effect_is_refused_by_its_field(string path, string body, string field)
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put(path, body).Is(400, $"{{field: {field}}}");

        await server.Get(path).Is(404);
    }

    [Fact]
    public async Task A_fallback_can_not_be_deleted()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Delete("/v1/plans/solo").Is(409, "{detail: 'Plan solo is still in use: plan team falls back to it.'}");
    }
}
