namespace Headroom.Tests.Budgets;

public class SpendTests
{
    private const string Given = """
        - {kind: Resource, name: spend, type: metered, dimensions: [key], counts: [{resource: mails, weight: price}, {resource: texts, weight: price}]}
        - {kind: Resource, name: mails, type: metered, dimensions: [size]}
        - {kind: Resource, name: texts, type: metered}
        - {kind: Tariff, name: mails, resource: mails, price: 1}
        - {kind: Tariff, name: texts, resource: texts, price: 1, unit: 3}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    private const string Points = """

        - kind: Resource
          name: points
          type: metered
          period: day
          counts: [{resource: mails, weight: 1, unit: 4}, {resource: mails, weight: 2, selector: {matchLabels: {size: large}}}]
        """;

    [SkippableTheory, BothStores]
    public async Task Parallel_holds_and_usage_never_pass_a_budget_under_tiers_in_whatever_order_they_settle(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("/v1/tariffs/mails", "{resource: mails, tiers: [{upTo: 40}, {upTo: 70, price: 2, flat: 3}, {price: 0.5}]}").Is(200);
        await Budget(server, "lab", 83);

        await Task.WhenAll(Enumerable.Range(0, 120).Select(async i =>
        {
            var scope = i % 2 == 0 ? "lab" : "lab:vision";
            if (i % 3 == 0)
            {
                await server.Post($"{scope}/usage", $"{{id: u{i}, resources: {{mails: 2}}}}");
            }
            else if ((await server.Put($"{scope}/claims/h{i}", "{resources: {mails: 4}, ttlSeconds: 60}")).Status == 201)
            {
                await server.Post($"{scope}/claims/h{i}/settle", "{resources: {mails: 4}}").Is(200);
            }
        }));

        // The budget pays for 110 mails, and the smallest request is for two.
        var spent = decimal.Parse((await server.Quota("lab", "spend"))["used"], null);
        Assert.InRange(spent, 82, 83);
        await server.Get("lab/balance").Has($"{{balance: {-spent}, held: 0}}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_free_hold_counts_at_what_it_is_worth_once_others_have_used_the_included_part()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/tariffs/mails", "{resource: mails, included: 20, price: 1}").Is(200);
        await Budget(server, "lab", 10);
        await server.Put("lab/claims/a", "{resources: {mails: 15}, ttlSeconds: 60}").Is(201);
        await server.Put("lab/claims/b", "{resources: {mails: 15}, ttlSeconds: 60}").Is(201);

        await server.Post("lab/claims/b/settle", "{resources: {mails: 15}}").Has("{cost: 0}");

        await server.Quota("lab", "spend").Has("{used: 10, held: 10, available: 0}");
        await server.Post("lab/usage", "{id: u, resources: {mails: 1}}").Is(429, "{violations: [{resource: spend, used: 10, requested: 1}]}");
        await server.Put("lab/claims/a", "{resources: {mails: 15}, ttlSeconds: 60}").Is(200);
        await server.Put("lab/claims/a", "{resources: {mails: 12}, ttlSeconds: 60}").Is(200);
        await server.Quota("lab", "spend").Has("{held: 7}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task Spend_equals_the_charges_to_the_last_digit_and_is_shown_as_money()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Budget(server, "lab:vision", 1);
        for (var i = 0; i < 3; i++)
        {
            await server.Post("lab:vision/usage", $"{{id: u{i}, resources: {{texts: 1}}}}").Is(201);
        }

        var refused = await server.Post("lab:vision/usage", "{id: more, resources: {mails: 2.5}}").Is(403);

        Assert.StartsWith("lab:vision is limited to 1.00 EUR of spend and has used 1.00 EUR; 2.50 EUR more", refused["detail"], StringComparison.Ordinal);
        await server.Quota("lab", "spend").Has("{used: 1, unit: EUR}");
        await server.Get("lab/history?resource=spend&step=month&from=2026-01-01T00:00:00Z").Has("{series: [{points: [{value: 1}]}]}");
        await server.Get("lab/alerts?type=quota.threshold").Has("{items: [{scope: 'lab:vision', resource: spend}]}");
    }

    [Fact]
    public async Task Weights_that_match_add_up_and_usage_that_adds_nothing_passes_a_limit_that_is_used_up()
    {
        await using var server = await TestServer.StartAsync(given: Given + Points);
        await server.Put("lab/grants/daily", "{limits: [{resource: points, value: 10}]}").Is(201);
        await server.Post("lab/usage", "{id: a, resources: {mails: 4}, labels: {size: large}}").Is(201);
        await server.Post("lab/usage", "{id: b, resources: {mails: 8}, enforce: false}").Is(201);

        await server.Quota("lab", "points").Has("{used: 11}");
        await server.Post("lab/usage", "{id: c, resources: {texts: 9}}").Is(201);
        await server.Put("lab/claims/later", "{resources: {mails: 4}, ttlSeconds: 60, wait: true}").Is(202);
        await server.Clock("2026-01-02T00:00:00Z");
        await server.Quota("lab", "points").Has("{used: 1, held: 1}");
    }

    [Fact]
    public async Task A_counted_resource_may_have_a_tariff_and_a_policy_of_its_own()
    {
        await using var server = await TestServer.StartAsync(given: Given + Points);
        await server.Put("/v1/tariffs/points", "{resource: points, included: 1, price: 100}").Is(201);
        await server.Put("lab/policies/busy", "{watch: points, period: month, threshold: 1, actions: [notify]}").Is(201);
        await server.Put("lab/claims/a", "{resources: {mails: 8}, ttlSeconds: 60}").Is(201);
        await server.Get("lab/balance").Has("{held: 108}");

        await server.Post("lab/claims/a/settle", "{resources: {mails: 8}}").Has("{cost: 108, resources: {mails: 8}}");

        await server.Get("lab/standing").Has("{policies: [{value: 2, fired: true}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_new_counts_applies_from_then_on_and_a_correction_takes_back_no_more_than_was_counted()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Post("lab/usage", "{id: before, resources: {mails: 40}}").Is(201);
        await server.Put("lab/claims/old", "{resources: {mails: 4}, ttlSeconds: 60}").Is(201);
        await server.Apply(Points).Is(200);
        await server.Quota("lab", "points").Has("{used: 0}");
        await server.Post("lab/claims/old/settle", "{resources: {mails: 4}}").Is(200);
        await server.Quota("lab", "points").Has("{used: 1, held: 0}");

        await server.Post("lab/usage", "{id: back, resources: {mails: -30}, enforce: false}").Is(201);

        await server.Quota("lab", "points").Has("{used: 0}");
        await server.Quota("lab", "spend").Has("{used: 14}");
    }

    [Fact]
    public async Task A_correction_takes_no_count_by_weight_below_zero_though_its_source_has_tiers()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/tariffs/mails", "{resource: mails, included: 20, price: 1}").Is(200);
        await server.Post("lab:vision/usage", "{id: before, resources: {mails: 40}}").Is(201);
        await server.Apply(Points).Is(200);
        await server.Post("lab/usage", "{id: after, resources: {mails: 40}}").Is(201);

        await server.Post("lab:vision/usage", "{id: back, resources: {mails: -8}, enforce: false}").Is(201);

        await server.Quota("lab:vision", "points").Has("{used: 0}");
        await server.Quota("lab", "points").Has("{used: 10}");
    }

    [Fact]
    public async Task Warnings_of_sources_and_of_what_is_counted_from_them_come_nearest_scope_first()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/scopes/lab", "{onExceed: warn}").Is(200);
        await server.Put("lab/grants/mails", "{limits: [{resource: mails, value: 1}]}").Is(201);
        await Budget(server, "lab:vision", 1);

        await server.Post("lab:vision/usage", "{id: a, resources: {mails: 2}}")
            .Is(201, "{warnings: [{scope: 'lab:vision', resource: spend}, {scope: lab, resource: mails}]}");
    }

    [Theory]
    [InlineData("{type: metered, counts: [{resource: odd, weight: 1}]}", "counts[0].resource")]
    [InlineData("{type: metered, counts: [{resource: spend, weight: 1}]}", "counts[0].resource")]
    [InlineData("{type: metered, counts: [{resource: missing, weight: 1}]}", "counts[0].resource")]
    [InlineData("{type: metered, counts: [{resource: projects, weight: 1, per: hour}]}", "counts[0].resource")]
    [InlineData("{type: metered, counts: [{resource: mails, weight: cost}]}", "counts[0].weight")]
    [InlineData("{type: metered, counts: [{resource: mails, weight: 1, unit: 0}]}", "counts[0].unit")]
    [InlineData("{type: metered, counts: [{resource: mails, weight: 1, per: hour}]}", "counts[0].per")]
    [InlineData("{type: metered, counts: [{resource: vms, weight: 1}]}", "counts[0].per")]
    [InlineData("{type: metered, counts: [{resource: vms, weight: price, per: hour}]}", "counts[0].weight")]
    [InlineData("{type: metered, counts: [{resource: mails, weight: 1, selector: {matchLabels: {sise: large}}}]}", "counts[0].selector")]
    [InlineData("{type: allocation, counts: [{resource: mails, weight: 1}]}", "counts")]
    public async Task A_bad_counts_is_refused_by_its_field(string resource, string field)
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Resource, name: vms, type: allocation}");

        await server.Put("/v1/resources/odd", resource).Is(400, $"{{field: '{field}'}}");

        await server.Get("/v1/resources/odd").Is(404);
    }

    [Fact]
    public async Task A_source_can_not_be_deleted_or_become_counted_and_what_is_counted_can_not_be_named()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Delete("/v1/tariffs/texts").Is(204);

        await server.Delete("/v1/resources/texts").Is(409, "{detail: 'Resource texts is still in use: resource spend names it.'}");
        await server.Put("/v1/resources/texts", "{type: metered, counts: [{resource: mails, weight: 1}]}").Is(400);
        await server.Post("lab/usage", "{id: a, resources: {spend: 1}}").Is(400, "{field: resources.spend}");
        await server.Put("lab/claims/a", "{resources: {spend: 1}, ttlSeconds: 60}").Is(400, "{field: resources.spend}");
        var again = (await server.Apply((await server.Get("/v1/export")).Text).Is(200)).As<ApplyReply>();
        Assert.All(again.Changes, change => Assert.Equal("unchanged", change.Change));
    }

    private static Task<Answer> Budget(TestServer server, string scope, int value) =>
        server.Put($"{scope}/grants/budget", $"{{limits: [{{resource: spend, value: {value}}}]}}").Is(201);
}
