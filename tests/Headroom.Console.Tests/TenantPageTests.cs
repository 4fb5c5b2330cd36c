using System.Text.RegularExpressions;
using Headroom.Engine.Access;
using Headroom.Engine.Views;

namespace Headroom.WebConsole.Tests;

/// <summary>What a tenant's pages say.</summary>
public class TenantPageTests
{
    private const string Shop = """
        - {kind: Resource, name: tokens, type: metered, period: day, category: Models, dimensions: [model, user]}
        - {kind: Resource, name: spend, type: metered, category: Models, counts: [{resource: tokens, weight: price}]}
        - {kind: Resource, name: seats, type: allocation, category: Team}
        - {kind: Plan, name: free, displayName: Free, default: true}
        - {kind: Plan, name: pro, price: 20, trialDays: 14, fallback: free, credit: {amount: 5, carryUpTo: 2}}
        - {kind: Tariff, name: tokens, resource: tokens, unit: 1k, tiers: [{upTo: 10k}, {upTo: 100k, price: 1}, {price: 0.5}]}
        - {kind: Tariff, name: seats, resource: seats, included: 5, price: 8, per: month}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: "acme:web:shop"}
        """;

    [SkippableTheory, BothStores]
    public async Task What_is_left_of_the_included_part_goes_by_the_billing_period_and_not_by_the_resources_own(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Shop);
        await ShowsAsync(server, "acme/prices", "tokens 10,000 left of 10,000");
        await server.Post("acme:web/usage", "{id: a, resources: {tokens: 3k}}").Is(201);
        await server.Put("acme:web/claims/team", "{resources: {seats: 2}}").Is(201);
        await server.Clock("2026-01-05T00:00:00Z");
        await server.Post("acme/usage", "{id: b, resources: {tokens: 1k}}").Is(201);
        await ShowsAsync(server, "acme/prices", "tokens 6,000 left of 10,000", "renews 1 Feb", "seats 3 left of 5", "Up to 10,000: free Current");

        await server.Post("acme/usage", "{id: c, resources: {tokens: 6k}}").Is(201);
        await ShowsAsync(server, "acme/prices", "tokens 0 left of 10,000", "up to 100,000: €1.00 per 1,000 Current");

        await server.Clock("2026-02-02T00:00:00Z");
        await ShowsAsync(server, "acme/prices", "tokens 10,000 left of 10,000", "renews 1 Mar");
    }

    [Fact]
    public async Task Usage_from_before_a_tariff_counts_toward_its_included_part()
    {
        await using var server = await TestServer.StartAsync(given: Shop + "\n- {kind: Resource, name: mails, type: metered}");
        await server.Post("acme/usage", "{id: a, resources: {mails: 30}}").Is(201);
        await server.Put("acme/tariffs/mails", "{resource: mails, included: 100, price: 1}").Is(201);

        await ShowsAsync(server, "acme/prices", "mails 70 left of 100", "Your own price");
    }

    [Fact]
    public async Task A_projects_viewer_sees_the_prices_but_not_the_organizations_use()
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        await server.Post("acme/usage", "{id: a, resources: {tokens: 4321}}").Is(201);

        var text = await TextAsync(server, "acme:web/prices", await server.Token("viewer", "acme:web"));

        Assert.Contains("€1.00 per 1,000", text, StringComparison.Ordinal);
        Assert.DoesNotMatch("4,321|left of|Current", text);
    }

    [Fact]
    public async Task Spend_is_forecast_against_its_budget_and_a_statement_has_a_row_for_each_tier()
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        await server.Put("acme/grants/budget", "{limits: [{resource: spend, value: 200}]}").Is(201);
        await server.Clock("2026-01-11T00:00:00Z");
        await server.Post("acme/usage", "{id: a, resources: {tokens: 120k}}").Is(201);

        await ShowsAsync(server, "acme/spending", "Charged so far €100.00 Forecast €310.00", "Left €100.00", "the budget is reached in 10 days, on 21 Jan");
        await ShowsAsync(server, "acme/statements", "Up to 10,000: free 10,000 €0.00", "€1.00 per 1,000 90,000 €90.00", "€0.50 per 1,000 20,000 €10.00");
    }

    [Fact]
    public async Task Use_adds_up_by_project_and_by_each_label()
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        await server.Post("acme/usage", "{id: own, resources: {tokens: 700}}").Is(201);
        for (var i = 1; i <= 27; i++)
        {
            await server.Post("acme:web:shop/usage", $"{{id: u{i}, resources: {{tokens: {i}}}, labels: {{user: u{i}, model: large}}}}").Is(201);
        }

        await ShowsAsync(server, "acme/usage?resource=tokens", "tokens: 1,078 in January", "Used web 35% 378 acme itself, or former projects 64% 700");
        await ShowsAsync(server, "acme/usage?resource=tokens&by=model", "large 35% 378 No model given 64% 700");
        await ShowsAsync(server, "acme/usage?resource=tokens&by=user", "Used u27 2% 27", "u3 0% 3 All others 0% 3 No user given");
    }

    [Fact]
    public async Task The_plan_page_has_the_trials_end_the_fallback_and_the_plans_credit()
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        await server.Put("acme/subscription", "{plan: pro, status: trialing}").Is(201);
        await server.Post("acme/usage", "{id: a, resources: {tokens: 11k}}").Is(201);

        await ShowsAsync(server, "acme/plan", "Trial ends 15 Jan", "you move to the plan Free", "Plan credit left €4.00", "up to €2.00 of what is left");
        await ShowsAsync(server, "acme/balance", "1 Feb, above €2.00");
        await server.Clock("2026-01-13T00:00:00Z");
        await ShowsAsync(server, "acme", "The trial ends in 2 days.");
    }

    [Fact]
    public async Task The_overview_groups_by_category_and_knows_an_idle_customer_from_a_new_one()
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        Assert.Matches("has not used anything yet.* Models spend .* tokens .* Team seats .* Other Projects", await TextAsync(server, "acme"));

        await server.Post("acme:web/usage", "{id: a, resources: {tokens: 5}}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");

        await ShowsAsync(server, "acme", "has used nothing in the current period");
    }

    [Fact]
    public async Task The_overview_finds_a_full_project_after_hundreds_and_knows_when_it_has_not_seen_all()
    {
        var projects = Enumerable.Range(0, 300).Select(i => $"\n- {{kind: Scope, name: 'acme:p{i:d3}'}}");
        await using var server = await TestServer.StartAsync(given: Shop + string.Concat(projects));
        await server.Put("acme:p299/grants/few", "{limits: [{resource: seats, value: 1}]}").Is(201);
        await server.Put("acme:p299/claims/team", "{resources: {seats: 1}}").Is(201);
        async Task<(int, bool)> SummaryOfFirst(int most)
        {
            var summary = (await server.Engine.RunAsync(Credential.System, TreeViews.Summary("acme", 3, most))).Value;
            return (summary.Fullest.Count, summary.IsComplete);
        }

        await ShowsAsync(server, "acme", "The project p299 has reached a limit.");
        Assert.Equal([(0, false), (1, false), (1, true)], [await SummaryOfFirst(299), await SummaryOfFirst(301), await SummaryOfFirst(302)]);
    }

    [Theory]
    [InlineData("suspended")]
    [InlineData("canceled")]
    public async Task Only_a_tenant_with_a_namespace_is_told_of_workloads(string status)
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        await server.Put("acme/subscription", $"{{plan: pro, status: {status}}}").Is(201);
        Assert.DoesNotContain("workloads", await ShowsAsync(server, "acme", $"The subscription is {status}."), StringComparison.OrdinalIgnoreCase);

        await server.Put("acme:web", "{namespaces: [acme-web]}").Is(200);

        await ShowsAsync(server, "acme", "workloads are scaled to zero");
    }

    [Fact]
    public async Task An_admin_is_not_offered_what_only_others_may_change_and_cannot_release_a_claim()
    {
        await using var server = await TestServer.StartAsync(given: Shop);
        await server.Put("acme/claims/team", "{resources: {seats: 1}}").Is(201);
        await server.Put("acme/grants/spend-spending-cap", "{mode: cap, limits: [{resource: spend, value: 9}]}").Is(201);
        await server.Put("acme/policies/cost-month", "{watch: cost, threshold: 9, actions: [notify]}").Is(201);
        using var admin = new FormClient(server);
        await admin.SignIn(await server.Token("admin", "acme")).Is(303);

        foreach (var page in new[] { "limits", "spending", "resources/seats" })
        {
            Assert.DoesNotMatch("Delete|Remove|Release", (await admin.Get("/scopes/acme/" + page).Is(200)).Text);
        }

        await admin.Submit("/scopes/acme/resources/seats", "{form: release, subject: acme/team}").Is(403);
        await admin.Submit("/scopes/acme/spending", "{form: 'cap:spend', cap: 99}").Is(403);
        await server.Get("acme/claims/team").Is(200);
    }

    private static async Task<string> ShowsAsync(TestServer server, string page, params string[] expected)
    {
        var text = await TextAsync(server, page);
        Assert.All(expected, each => Assert.True(text.Contains(each, StringComparison.Ordinal), $"No \"{each}\" in: {text}"));
        return text;
    }

    private static async Task<string> TextAsync(TestServer server, string page, string token = TestServer.AdminToken)
    {
        using var client = new FormClient(server);
        await client.SignIn(token).Is(303);
        return Regex.Replace((await client.Get("/scopes/" + page).Is(200)).Text.Split("<main")[1], @"(<[^>]*>|\s)+", " ");
    }
}
