namespace Headroom.Tests.Budgets;

public class HourTests
{
    private const string Given = """
        - {kind: Resource, name: gpu, type: allocation, dimensions: [model]}
        - {kind: Offering, name: cluster}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: studio}
        """;

    private const string Hours = """

        - kind: Resource
          name: hours
          type: metered
          period: day
          dimensions: [user]
          counts: [{resource: gpu, weight: 1, per: hour}, {resource: gpu, weight: 2, per: hour, selector: {matchLabels: {model: big}}}]
        """;

    [Theory, InlineData("/v1/tariffs/t"), InlineData("lab/tariffs/t")]
    public async Task A_resource_with_a_tariff_can_not_begin_to_count_hours(string tariff)
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Resource, name: hours, type: metered}");
        await server.Put(tariff, "{resource: hours, price: 1}").Is(201);

        await server.Apply(Hours).Is(400, "{field: counts}");

        await server.Delete(tariff).Is(204);
        await server.Apply(Hours).Is(200);
    }

    [SkippableTheory, BothStores]
    public async Task Once_they_are_used_up_growth_is_refused_and_running_claims_go_on_counting(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given + Hours);
        await server.Put("lab/grants/hours", "{limits: [{resource: hours, value: 10}]}").Is(201);
        await server.Put("lab:vision/claims/a", "{resources: {gpu: 2}}").Is(201);
        await server.Clock("2026-01-01T04:59:59Z");
        await server.Put("lab:vision/claims/held", "{resources: {gpu: 1}, ttlSeconds: 60}").Is(201);
        await server.RestartAsync();
        await server.Clock("2026-01-01T05:00:00Z");

        await server.Put("lab/claims/b", "{resources: {gpu: 1}}")
            .Is(429, "{retryAfterSeconds: 68400, violations: [{resource: hours, used: 10, requested: 1}]}");
        await server.Put("lab/claims/b", "{resources: {gpu: 1}, ttlSeconds: 60}").Is(429);
        await server.Put("lab:vision/claims/a", "{resources: {gpu: 1}, labels: {model: big}}").Is(429);
        await server.Put("lab:vision/claims/held", "{resources: {gpu: 1}}").Is(200);
        await server.Put("lab:vision/claims/a", "{resources: {gpu: 1}}").Is(200);
        await server.Put("lab/claims/b", "{resources: {gpu: 1}, wait: true}").Is(202);
        await server.Clock("2026-01-01T06:00:00Z");
        await server.Quota("lab", "hours").Has("{used: 12, available: 0}");
        await server.Clock("2026-01-02T01:00:00Z");
        await server.Quota("lab", "hours").Has("{used: 3}");
        await server.Get("lab/history?resource=hours&from=2026-01-01T00:00:00Z").Has("{series: [{points: [{value: 48}, {value: 3}]}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_limit_of_zero_refuses_for_good()
    {
        await using var server = await TestServer.StartAsync(given: Given + Hours);
        await server.Put("lab/grants/hours", "{limits: [{resource: hours, value: 0}]}").Is(201);

        await server.Put("lab/claims/a", "{resources: {gpu: 1}}").Is(403, "{code: quota_exceeded}");
    }

    [SkippableTheory, BothStores]
    public async Task Time_alone_raises_the_alert_of_each_user_in_each_period_to_the_second(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given + Hours);
        await server.Put("lab/grants/each", "{limits: [{resource: hours, value: 30, per: [user]}]}").Is(201);
        await server.Put("lab/claims/a", "{resources: {gpu: 7}, labels: {user: ann}}").Is(201);
        await server.Put("lab/claims/b", "{resources: {gpu: 1}, labels: {user: bob, model: big}}").Is(201);

        await server.Clock("2026-01-02T04:00:00Z");

        await server.Get("lab/alerts?type=quota.threshold").Has("""
            {items: [{selector: user=ann, time: '2026-01-01T03:25:43Z'}, {selector: user=bob, time: '2026-01-01T08:00:00Z'},
                     {selector: user=ann, time: '2026-01-02T03:25:43Z'}]}
            """);
        await server.Get("lab/quotas?resource=hours").Has("{items: [{used: 40}, {used: 28}, {used: 12}]}");
    }

    [Theory]
    [InlineData("2026-01-01T10:00:30Z", 201)]
    [InlineData("2026-01-01T10:01:30Z", 429)]
    public async Task An_overage_begins_when_the_hours_pass_the_limit(string time, int status)
    {
        await using var server = await TestServer.StartAsync(StoreKind.Sqlite, Given);
        await server.Put("/v1/resources/hours", """
            {type: metered, period: day, overage: {percent: 100, seconds: 60}, counts: [{resource: gpu, weight: 1, per: hour}]}
            """).Is(201);
        await server.Put("lab/grants/hours", "{limits: [{resource: hours, value: 10}]}").Is(201);
        await server.Put("lab/claims/a", "{resources: {gpu: 1}}").Is(201);

        await server.Clock(time);

        await server.Put("lab/claims/b", "{resources: {gpu: 1}}").Is(status);
    }

    [SkippableTheory, BothStores]
    public async Task Running_claims_count_from_when_it_is_defined_and_a_later_limit_or_policy_counts_the_whole_period(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab:vision/claims/a", "{resources: {gpu: 2}, labels: {user: ann}, offering: cluster}").Is(201);
        await server.Clock("2026-01-01T01:00:00Z");
        await server.Apply(Hours).Is(200);
        await server.Clock("2026-01-01T02:30:00Z");
        await server.Put("lab/claims/b", "{resources: {gpu: 4}, labels: {user: bob}}").Is(201);
        await server.Clock("2026-01-01T03:00:00Z");
        await server.Delete("lab/claims/b").Is(204);
        await server.Put("/v1/resources/hours", "{type: metered, period: day, dimensions: [user], counts: [{resource: gpu, weight: 5, per: hour}]}").Is(200);
        await server.Clock("2026-01-01T04:00:00Z");

        await server.Put("lab/grants/each", "{limits: [{resource: hours, value: 100, per: [user]}]}").Is(201);
        await server.Put("lab/policies/busy", "{watch: hours, period: month, threshold: 26, actions: [notify]}").Is(201);

        await server.Get("lab/quotas?resource=hours").Has("{items: [{used: 16}, {used: 14}, {used: 2}]}");
        await server.Get("/v1/offerings/cluster/quotas?resource=hours").Has("{items: [{used: 14}]}");
        await server.Clock("2026-01-01T06:00:00Z");
        await server.Get("lab/alerts?type=policy.fired").Has("{items: [{time: '2026-01-01T05:00:01Z'}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
        await server.Get("/v1/verify/offerings").Has("{differences: []}");
        await server.Put("/v1/tariffs/hours", "{resource: hours, price: 1}").Is(400, "{field: resource}");
    }

    [Fact]
    public async Task A_moved_project_counts_at_its_new_organization_from_then_on()
    {
        await using var server = await TestServer.StartAsync(given: Given + Hours);
        await server.Put("lab:vision/grants/each", "{limits: [{resource: hours, value: 10, per: [user]}]}").Is(201);
        await server.Put("lab:vision/claims/a", "{resources: {gpu: 2}}").Is(201);
        await server.Clock("2026-01-01T01:00:00Z");

        await server.Post("lab:vision/move", "{parent: studio}").Is(200);
        await server.Clock("2026-01-01T05:00:00Z");

        await server.Quota("lab", "hours").Has("{used: 2}");
        await server.Quota("studio", "hours").Has("{used: 8}");
        await server.Get("studio/alerts?type=quota.threshold").Has("{items: [{used: '8', time: '2026-01-01T04:00:00Z'}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }
}
