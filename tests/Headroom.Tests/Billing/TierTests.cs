namespace Headroom.Tests.Billing;

public class TierTests
{
    private const string Given = """
        - {kind: Resource, name: mails, type: metered, dimensions: [region]}
        - {kind: Resource, name: seats, type: allocation, dimensions: [role]}
        - {kind: Plan, name: team}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    private const string Graduated = "{resource: mails, tiers: [{upTo: 100}, {upTo: 300, price: 2, flat: 5}, {price: 1}]}";

    [SkippableTheory, BothStores]
    public async Task Each_unit_costs_the_price_of_its_tier_and_the_invoice_shows_each(StoreKind store)
    {
        await using var server = await Priced(Graduated, store);
        await Use(server, "a", 100, scope: "lab:vision").Is(201, "{cost: 0}");
        await Use(server, "b", 1).Is(201, "{cost: 7}");
        await server.RestartAsync();
        await Use(server, "c", 249).Is(201, "{cost: 448}");
        await Use(server, "b", 1).Has("{duplicate: true, cost: 7}");
        await server.Clock("2026-02-01T00:00:00Z");

        const string Parts = """
            parts: [{kind: tier, tier: 1, upTo: 100, quantity: 100, cost: 0},
                    {tier: 2, above: 100, upTo: 300, quantity: 200, price: 2, flat: 5, cost: 405}, {tier: 3, quantity: 50, cost: 50}]
            """;
        await server.Get("lab/invoices").Has($"{{items: [{{total: 455, lines: [{{quantity: 350, {Parts}}}]}}]}}");
        await server.Get("lab/statement?from=2026-01-01T00:00:00Z").Has($"{{total: 455, lines: [{{quantity: 350, {Parts}}}]}}");
        await Use(server, "d", 100).Is(201, "{cost: 0}");
        await server.Quota("lab", "mails").Has("{included: 100}");
    }

    [Fact]
    public async Task A_correction_comes_off_the_top_and_gives_back_a_fee_and_a_package()
    {
        await using var server = await Priced(Graduated);
        await server.Put("/v1/tariffs/packs", "{resource: mails, included: 50, price: 3, unit: 40, package: true}").Is(201);
        await Use(server, "a", 131).Is(201, "{cost: 76}");

        await Use(server, "b", -1, ", enforce: false").Is(201, "{cost: -5}");
        await Use(server, "c", -30, ", enforce: false").Is(201, "{cost: -65}");

        await server.Get("lab/balance").Has("{balance: -6}");
    }

    [Fact]
    public async Task The_total_counts_what_matches_the_selector_from_before_the_tariff_too()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Use(server, "a", 80, ", labels: {region: eu}").Is(201, "{cost: 0}");
        await Use(server, "b", 500, ", labels: {region: us}").Is(201);
        await server.Clock("2026-01-10T00:00:00Z");

        await server.Put("/v1/tariffs/eu", "{resource: mails, included: 100, price: 1, selector: {matchLabels: {region: eu}}}").Is(201);
        await Use(server, "c", 30, ", labels: {region: eu}").Is(201, "{cost: 10}");
        await server.Put("/v1/tariffs/us", "{resource: mails, included: 510, price: 1, selector: {matchLabels: {region: us}}}").Is(201);
        await Use(server, "d", 30, ", labels: {region: us}").Is(201, "{cost: 20}");
        await Use(server, "e", 1, ", labels: {region: eu}").Is(201, "{cost: 1}");
    }

    [SkippableTheory, BothStores]
    public async Task Many_selectors_each_keep_a_total_and_a_part_of_the_invoice(StoreKind store)
    {
        var regions = Enumerable.Range(0, 40).ToList();
        var tariffs = regions.Select(i =>
            $"- {{kind: Tariff, name: r{i}, resource: mails, included: 10, price: {i}, selector: {{matchLabels: {{region: r{i}}}}}}}");
        await using var server = await TestServer.StartAsync(store, string.Join('\n', tariffs.Prepend(Given)));
        foreach (var (round, cost) in new[] { ("a", 0), ("b", 4), ("c", 7) })
        {
            await Task.WhenAll(regions.Select(i => Use(server, $"{round}{i}", 7, $", labels: {{region: r{i}}}").Is(201, $"{{cost: {cost * i}}}")));
            await server.RestartAsync();
        }

        await server.Get("/v1/verify/organizations").Has("{differences: []}");
        await server.Clock("2026-02-01T00:00:00Z");

        var line = (await server.Get("lab/invoices").Is(200)).As<Page<InvoiceReply>>().Items[0].Lines[0];
        Assert.Equal((11 * 780m, 80), (line.Amount.ToDecimal(), line.Parts!.Count));
        Assert.Equal(11 * 39, line.Parts.Single(part => part is { Tariff: "r39", Kind: "price" }).Cost.ToDecimal());
    }

    [Fact]
    public async Task Late_usage_goes_on_top_of_the_period_that_it_fell_in_though_a_subscription_cut_that_short()
    {
        await using var server = await Priced("{resource: mails, included: 100, price: 1}");
        await server.Clock("2026-01-25T00:00:00Z");
        await Use(server, "january", 1000).Is(201);
        await server.Clock("2026-02-10T10:15:00Z");
        await Use(server, "february", 90).Is(201, "{cost: 0}");
        await server.Clock("2026-02-10T10:30:00Z");
        await server.Put("lab/subscription", "{plan: team}").Is(201);

        await Use(server, "new", 95).Is(201, "{cost: 0}");
        await Use(server, "late", 15, ", enforce: false, time: '2026-02-05T00:00:00Z'").Is(201, "{cost: 5}");
        await Use(server, "later", 15, ", enforce: false, time: '2026-01-31T00:00:00Z'").Is(201, "{cost: 15}");
        await Use(server, "more", 6).Is(201, "{cost: 1}");
    }

    [Fact]
    public async Task A_period_that_is_redrawn_and_put_back_counts_all_that_was_used_meanwhile()
    {
        await using var server = await Priced("{resource: mails, included: 100, price: 1}");
        await Use(server, "a", 60).Is(201);
        await server.Clock("2026-01-10T00:00:00Z");
        await server.Put("lab/subscription", "{plan: team}").Is(201);
        await Use(server, "b", 35).Is(201, "{cost: 0}");

        await server.Delete("lab/subscription").Is(204);

        await Use(server, "c", 10).Is(201, "{cost: 5}");
    }

    [Theory, InlineData("150"), InlineData("100,50"), InlineData("10,130,10"), InlineData("200,-50")]
    public async Task A_discount_beside_an_included_amount_comes_to_the_same_however_usage_is_split(string amounts)
    {
        await using var server = await Priced("{resource: mails, included: 100, price: 1}");
        await server.Put("/v1/tariffs/off", "{resource: mails, price: -0.2}").Is(201);

        foreach (var (index, amount) in amounts.Split(',').Select(int.Parse).Index())
        {
            await Use(server, $"u{index}", amount, ", enforce: false").Is(201);
        }

        await server.Get("lab/balance").Has("{balance: -20}");
        await Use(server, "back", -150, ", enforce: false").Is(201, "{cost: -20}");
    }

    [Theory]
    [InlineData("price: 10, unit: 100, package: true")]
    [InlineData("tiers: [{upTo: 20, price: 0.5}, {upTo: 100}, {price: 0.2}]")]
    public async Task A_discount_above_the_price_of_some_usage_is_never_paid_out_but_comes_off_the_next_charge(string price)
    {
        await using var server = await Priced($"{{resource: mails, {price}}}");
        await server.Put("/v1/tariffs/off", "{resource: mails, price: -0.05}").Is(201);
        await Use(server, "a", 20).Is(201, "{cost: 9}");

        await Use(server, "b", 80).Is(201, "{cost: 0}");

        await Use(server, "c", 50).Is(201, "{cost: 3.5}");
    }

    [Fact]
    public async Task Holds_reserve_together_and_credit_lasts_in_whatever_order_they_settle()
    {
        await using var server = await Priced("{resource: mails, included: 20, price: 1}");
        await server.Put("lab/account", "{enforce: true}").Is(200);
        await server.Put("lab/credits/c", "{amount: 12}").Is(201);
        await server.Put("lab/claims/a", "{resources: {mails: 15}, ttlSeconds: 60}").Is(201);
        await server.Put("lab/claims/b?dryRun=true", "{resources: {mails: 15}, ttlSeconds: 60}").Has("{cost: 10}");
        await server.Put("lab/claims/b", "{resources: {mails: 15}, ttlSeconds: 60}").Is(201);
        await Use(server, "too-much", 3).Is(402);
        await Use(server, "u", 2).Is(201, "{cost: 0}");
        await server.Get("lab/balance").Has("{balance: 12, held: 12, available: 0}");

        await server.Post("lab/claims/b/settle", "{resources: {mails: 15}}").Has("{cost: 0}");
        await server.Post("lab/claims/a/settle", "{resources: {mails: 15}}").Has("{cost: 12}");

        await server.Post("lab/claims/a/settle", "{resources: {mails: 15}}").Has("{cost: 12, duplicate: true}");
        await server.Get("lab/balance").Has("{balance: 0, held: 0}");
    }

    [SkippableTheory, BothStores]
    public async Task The_first_seats_are_free_for_the_organization_and_projects_see_the_full_price(StoreKind store)
    {
        await using var server = await Priced("{resource: seats, included: 5, price: 31, per: month}", store);
        await server.Put("lab/account", "{enforce: true}").Is(200);
        await server.Put("lab:vision/claims/team", "{resources: {seats: 4}}").Is(201);
        await server.Put("lab/claims/more", "{resources: {seats: 2}}").Is(402);
        await server.Put("lab/credits/c", "{amount: 60}").Is(201);
        await server.Clock("2026-01-22T00:00:00Z");
        await server.Put("lab/claims/more", "{resources: {seats: 4}}").Is(201);
        await server.Put("lab/policies/budget", "{watch: cost, threshold: 15, actions: [notify]}").Is(201);
        await server.Get("lab/balance").Has("{balance: 60, runsOutAt: '2026-02-10T00:46:28Z'}");
        await server.Clock("2026-02-01T00:00:00Z");

        await server.Get("lab/alerts?type=policy.fired").Has("{items: [{time: '2026-01-27T00:00:01Z'}]}");
        await server.Get("lab:vision/statement?from=2026-01-01T00:00:00Z").Has("{total: 124}");
        await server.Get("lab/statement?from=2026-01-01T00:00:00Z&by=scope")
            .Has("{total: 30, lines: [{scope: lab, cost: 40}, {scope: 'lab:vision', cost: 124}, {scope: lab, included: true, cost: -134}]}");
        await server.Get("lab/statement?from=2026-01-21T00:00:00Z&to=2026-01-23T00:00:00Z").Has("{total: 3, openingBalance: 60}");
        await server.Get("lab/invoices").Has(
            "{items: [{lines: [{amount: 30, quantity: 3936, parts: [{kind: price, cost: 164}, {kind: included, quantity: 3216, cost: -134}]}]}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Theory]
    [InlineData("{resource: mails, tiers: [{upTo: 10}, {upTo: 10}, {}]}", "tiers[1].upTo")]
    [InlineData("{resource: mails, tiers: [{upTo: 0}, {}]}", "tiers[0].upTo")]
    [InlineData("{resource: mails, tiers: [{}, {}]}", "tiers[0].upTo")]
    [InlineData("{resource: mails, tiers: [{upTo: 10}]}", "tiers[0].upTo")]
    [InlineData("{resource: mails, tiers: [{price: -1}]}", "tiers[0].price")]
    [InlineData("{resource: mails, tiers: []}", "tiers")]
    [InlineData("{resource: mails, price: 2, tiers: [{price: 1}]}", "tiers")]
    [InlineData("{resource: mails, included: 1, tiers: [{price: 1}]}", "included")]
    [InlineData("{resource: mails, package: true, tiers: [{price: 1}]}", "package")]
    [InlineData("{resource: seats, per: month, tiers: [{price: 1}]}", "tiers")]
    [InlineData("{resource: seats, per: month, price: 1, package: true}", "package")]
    [InlineData("{resource: mails, included: 5}", "price")]
    [InlineData("{resource: mails, included: 5, price: -1}", "price")]
    [InlineData("{resource: mails, price: 1, plans: [teem]}", "plans")]
    [InlineData("{resource: mails, price: 1, plans: []}", "plans")]
    public async Task A_bad_tariff_is_refused_by_its_field_and_changes_nothing(string tariff, string field)
    {
        await using var server = await Priced("{resource: mails, price: 3}");

        await server.Put("/v1/tariffs/t", tariff).Is(400, $"{{field: '{field}'}}");

        await Use(server, "a", 1).Is(201, "{cost: 3}");
    }

    [Fact]
    public async Task A_tariff_with_tiers_still_has_the_price_that_older_clients_require_and_can_be_sent_back()
    {
        await using var server = await Priced(Graduated);

        var stored = await server.Get("/v1/tariffs/t").Has("{price: 0, tiers: [{upTo: 100}, {flat: 5}, {price: 1}]}");

        await server.Put("/v1/tariffs/t", stored.Text).Is(200);
    }

    private static async Task<TestServer> Priced(string tariff, StoreKind store = default)
    {
        var server = await TestServer.StartAsync(store, Given);
        await server.Put("/v1/tariffs/t", tariff).Is(201);
        return server;
    }

    private static Task<Answer> Use(TestServer server, string id, int amount, string more = "", string scope = "lab") =>
        server.Post($"{scope}/usage", $"{{id: {id}, resources: {{mails: {amount}}}{more}}}");
}
