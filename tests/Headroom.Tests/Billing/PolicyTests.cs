namespace Headroom.Tests.Billing;

public class PolicyTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Tariff, name: vms, resource: vms, price: 2, per: hour}
        - {kind: Tariff, name: mails, resource: mails, price: 1}
        - {kind: Offering, name: rack}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: studio}
        """;

    [SkippableTheory, BothStores]
    public async Task Time_alone_fires_a_cost_policy_and_clears_it(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab:vision/policies/daily", "{watch: cost, period: day, threshold: 30, actions: [block-growth, downscale]}").Is(201);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 1}, owner: compute}").Is(201);

        await server.Clock("2026-01-01T20:00:00Z");
        await server.Put("lab:vision/claims/a", "{resources: {vms: 2}}").Is(403, "{code: policy_blocked}");
        await server.Put("lab:vision/claims/new?dryRun=true", "{resources: {vms: 2}}").Is(200);
        await server.Clock("2026-01-02T01:00:00Z");

        await server.Put("lab:vision/claims/a", "{resources: {vms: 2}}").Is(200);
        await server.Get("lab:vision/alerts").Has("""
            items:
              - {type: policy.fired, time: 2026-01-01T15:00:01Z, actions: [block-growth, downscale], owners: [compute]}
              - {type: policy.cleared, time: 2026-01-02T00:00:00Z}
            """);
    }

    [Fact]
    public async Task Block_new_begins_above_the_threshold_and_holds_in_its_own_subtree()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab:vision/claims/old", "{resources: {vms: 1}}").Is(201);
        await server.Post("lab:vision/usage", "{id: a, resources: {mails: 8}}").Is(201);
        await server.Put("lab:vision/policies/spam", "{watch: mails, period: week, threshold: 8, actions: [block-new]}").Is(201);
        await server.Post("lab:vision/usage", "{id: b, resources: {mails: 1}}").Is(201);

        await server.Post("lab:vision/usage", "{id: c, resources: {mails: 1}}").Is(403, "{code: policy_blocked}");
        await server.Put("lab:vision/claims/new", "{resources: {vms: 1}}").Is(403, "{code: policy_blocked}");
        await server.Put("lab:vision/claims/old", "{resources: {vms: 2}}").Is(200);
        await server.Put("lab/claims/new", "{resources: {vms: 1}}").Is(201);

        await server.Put("lab/account", "{enforce: true}").Is(200);
        await server.Put("lab:vision/claims/new", "{resources: {vms: 1}}").Is(402);
    }

    [Fact]
    public async Task An_offerings_policy_counts_every_organization()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/offerings/rack/policies/budget", "{watch: cost, period: day, threshold: 10, actions: [block-new]}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 6}, offering: rack}").Is(201);
        await server.Put("studio/claims/a", "{resources: {vms: 1}, offering: rack}").Is(201);

        await server.Clock("2026-01-01T03:00:00Z");

        await server.Put("lab/claims/b", "{resources: {vms: 1}, offering: rack}").Is(403, "{code: policy_blocked}");
        await server.Put("lab/claims/b", "{resources: {vms: 1}}").Is(201);
        await server.Get("lab/alerts?type=policy.fired").Has("{items: [{offering: rack, time: 2026-01-01T02:00:01Z}]}");
    }

    [Fact]
    public async Task A_project_that_joins_another_organization_is_watched_by_what_it_costs_there()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab:vision/policies/budget", "{watch: cost, threshold: 5, actions: [block-new]}").Is(201);
        await server.Post("lab:vision/usage", "{id: a, resources: {mails: 6}}").Is(201);

        await server.Post("lab:vision/move", "{parent: studio}").Is(200);

        await server.Get("studio:vision/statement").Has("{total: 0}");
        await server.Get("studio:vision/standing").Has("{policies: [{value: 0, fired: false}]}");
    }

    [Fact]
    public async Task A_period_that_is_redrawn_counts_all_that_now_falls_within_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/policies/daily", "{watch: mails, period: day, threshold: 50, actions: [notify]}").Is(201);
        await server.Clock("2026-01-01T22:00:00Z");
        await server.Post("lab/usage", "{id: a, resources: {mails: 6}}").Is(201);
        await server.Clock("2026-01-02T01:00:00Z");

        await server.Put("lab", "{timeZone: America/Chicago}").Is(200);

        await server.Get("lab/standing").Has("{policies: [{value: 6, resetsAt: 2026-01-02T06:00:00Z}]}");
    }

    [Theory]
    [InlineData("mails", true)]
    [InlineData("mails", false)]
    [InlineData("cost", true)]
    [InlineData("cost", false)]
    public async Task Usage_that_is_dated_ahead_counts_in_the_period_of_its_time(string watch, bool policyIsOlder)
    {
        await using var server = await TestServer.StartAsync(given: Given);
        Task<Answer> SetPolicy() => server.Put("lab/policies/daily", $"{{watch: {watch}, period: day, threshold: 5, actions: [block-new]}}");
        await server.Clock("2026-01-01T23:57:00Z");
        await (policyIsOlder ? SetPolicy().Is(201) : Task.CompletedTask);
        await server.Post("lab/usage", "{id: a, resources: {mails: 1}, enforce: false, time: 2026-01-01T23:59:59Z}").Is(201);
        await server.Post("lab/usage", "{id: b, resources: {mails: 4}, enforce: false, time: 2026-01-02T00:00:00Z}").Is(201);
        await server.Post("lab/usage", "{id: c, resources: {mails: 2}, enforce: false, time: 2026-01-02T00:02:00Z}").Is(201);
        await SetPolicy().Is(policyIsOlder ? 200 : 201);
        await server.Get("lab/standing").Has("{policies: [{value: 1, fired: false}]}");
        await server.RestartAsync();

        await server.Clock("2026-01-02T06:00:00Z");

        await server.Get("lab/standing").Has("{policies: [{value: 6, fired: true}]}");
        await server.Get("lab/alerts").Has("{items: [{type: credit.empty}, {type: policy.fired, time: 2026-01-02T00:00:00Z}]}");
    }

    [Fact]
    public async Task Usage_may_be_dated_several_periods_ahead()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/policies/burst", "{watch: mails, period: minute, threshold: 5, actions: [notify]}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 6}, enforce: false, time: 2026-01-01T00:04:30Z}").Is(201);
        await server.Post("lab/usage", "{id: b, resources: {mails: 5}, enforce: false, time: 2026-01-01T00:02:30Z}").Is(201);

        await server.Clock("2026-01-01T00:10:00Z");

        await server.Get("lab/alerts").Has("""
            items:
              - {type: credit.empty}
              - {type: policy.fired, time: 2026-01-01T00:04:00Z, value: 6}
              - {type: policy.cleared, time: 2026-01-01T00:05:00Z}
            """);
    }

    [Fact]
    public async Task An_offering_gets_a_cost_policy_in_the_same_apply_that_lets_a_waiting_claim_onto_it()
    {
        static string Plan(int vms) => $"\n- {{kind: Plan, name: basic, default: true, limits: [{{resource: vms, value: {vms}}}]}}";
        await using var server = await TestServer.StartAsync(given: Given + Plan(0));
        await server.Put("lab/claims/a", "{resources: {vms: 1}, offering: rack, wait: true}").Is(202);

        await server.Apply("- {kind: Policy, offering: rack, name: budget, watch: cost, threshold: 3, actions: [block-new]}" + Plan(1)).Is(200);

        await server.Get("lab/claims/a").Has("{phase: granted}");
        await server.Clock("2026-01-01T02:00:00Z");
        await server.Get("lab/alerts?type=policy.fired").Has("{items: [{offering: rack, time: 2026-01-01T01:30:01Z}]}");
    }

    [Fact]
    public async Task An_admin_sets_policies_but_does_not_lift_an_operators()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var admin = await server.Token("admin", "lab");
        const string Budget = "{watch: cost, threshold: 5, actions: [block-new]}";
        await server.Put("lab:vision/policies/imposed", Budget).Is(201);

        await server.Put("lab/policies/own", Budget, admin).Is(201);
        await server.Put("lab:vision/policies/imposed", "{watch: cost, threshold: 5000, actions: [notify]}", admin).Is(403);
        await server.Delete("lab:vision/policies/imposed", admin).Is(403);
        await server.Delete("lab:vision", admin).Is(403);
        await server.Apply("{kind: Policy, offering: rack, name: spite, watch: cost, threshold: 0, actions: [block-new]}", admin).Is(403);
    }
}
