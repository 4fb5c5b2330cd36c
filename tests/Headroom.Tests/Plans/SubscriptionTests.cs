namespace Headroom.Tests.Plans;

public class SubscriptionTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Resource, name: ips, type: allocation, defaults: {organization: 4}}
        - {kind: Resource, name: reports, type: metered, period: billing}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Plan, name: solo, default: true, limits: [{resource: cpu, value: 3}]}
        - {kind: Plan, name: team, limits: [{resource: cpu, value: 12}, {resource: sso, value: true}]}
        - {kind: Plan, name: suspended, limits: [{resource: cpu, value: 1}]}
        - {kind: Addon, name: cores, limits: [{resource: cpu, value: 2}]}
        - {kind: Scope, name: lab}
        """;

    [SkippableTheory, BothStores]
    public async Task Canceling_becomes_suspended_at_the_periods_end_and_canceled_a_week_later(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/subscription", "{plan: team, status: canceling, anchor: 2025-11-20T08:00:00Z}").Is(201);
        await server.Clock("2026-01-20T07:59:59Z");
        await server.Quota("lab", "cpu").Has("{limit: 12}");
        await server.RestartAsync();

        await server.Clock("2026-01-27T07:59:59Z");
        await server.Put("lab/subscription", "{plan: team, status: suspended}").Has("{status: suspended, suspendedAt: 2026-01-20T08:00:00Z}");
        await server.Clock("2026-03-01T00:00:00Z");

        await server.Get("lab/alerts?type=subscription.changed")
            .Has("{items: [{status: canceling}, {status: suspended, time: 2026-01-20T08:00:00Z}, {status: canceled, time: 2026-01-27T08:00:00Z}]}");
    }

    [Fact]
    public async Task The_floor_replaces_everything_but_caps_and_subscribing_again_restores_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        const string Team = "plan: team, addons: [{id: cores, quantity: 1}]";
        await server.Put("lab/grants/gift", "{mode: add, limits: [{resource: cpu, value: 5}]}").Is(201);
        await server.Put("lab/subscription", $"{{{Team}, status: past_due}}").Is(201);
        await server.Put("lab/claims/db", "{resources: {cpu: 19}}").Is(201);

        await server.Put("lab/subscription", $"{{{Team}, status: suspended}}").Is(200);
        await server.Quota("lab", "cpu").Has("{limit: 1, used: 19}");
        await server.Get("lab/features/sso").Has("{enabled: false}");
        await server.Put("lab/claims/gateway", "{resources: {ips: 1}}").Is(403, "{code: subscription_inactive, violations: [{limit: 0}]}");
        await server.Put("lab/claims/db", "{resources: {cpu: 0.5}}").Is(200);
        await server.Put("lab/grants/ceiling", "{mode: cap, limits: [{resource: cpu, value: 0.75}]}").Is(201);
        await server.Put("lab/claims/db", "{resources: {cpu: 1}}").Is(403, "{code: quota_exceeded}");
        await server.Delete("lab/grants/ceiling").Is(204);

        await server.Put("lab/subscription", $"{{{Team}, status: active}}").Has("{suspendedAt: null}");
        await server.Quota("lab", "cpu").Has("{limit: 19}");
        await server.Quota("lab", "ips").Has("{limit: 4}");
    }

    [Fact]
    public async Task Omitted_status_and_anchor_are_kept_and_omitted_addons_are_none()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Get("lab/subscription").Is(404);
        await server.Quota("lab", "cpu").Has("{limit: 3}");
        await server.Put("lab/subscription", "{plan: solo}").Is(201, $"{{status: active, anchor: {TestServer.Start}}}");
        await server.Put("lab/subscription", "{plan: solo, status: trialing, addons: [{id: cores, quantity: 2}]}").Is(200);
        await server.Clock("2026-01-15T00:00:00Z");

        await server.Put("lab/subscription", "{plan: team}").Has($"{{status: trialing, anchor: {TestServer.Start}, addons: []}}");
        await server.Put("lab/subscription", "{plan: gold}").Is(422);
        await server.Put("lab/subscription", "{plan: team, status: paused}").Is(400, "{field: status}");
    }

    [Fact]
    public async Task Billing_periods_count_from_the_anchor_and_are_calendar_months_without_one()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Clock("2026-01-30T17:45:10Z");
        await server.Quota("lab", "reports").Has("{resetsAt: 2026-02-01T00:00:00Z}");
        await server.Put("lab/subscription", "{plan: team}").Is(201);
        await server.Clock("2026-02-28T17:45:09Z");
        await server.Post("lab/usage", "{id: last, resources: {reports: 4}}").Is(201);

        await server.Clock("2026-02-28T17:45:10Z");
        await server.Post("lab/usage", "{id: first, resources: {reports: 1}}").Is(201);

        await server.Quota("lab", "reports").Has("{used: 1, resetsAt: 2026-03-30T17:45:10Z}");
        await server.Get("lab/subscription").Has("{periodStart: 2026-02-28T17:45:10Z, periodEnd: 2026-03-30T17:45:10Z}");
    }
}
