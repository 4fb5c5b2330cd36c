namespace Headroom.WebConsole.Tests;

/// <summary>A tenant's forms in the browser. Each refuses a mistake without losing it, and then does what it says.</summary>
public class TenantFormTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Spend = """

        - {kind: Resource, name: spend, type: metered, dimensions: [user], counts: [{resource: calls, weight: price}]}
        """;

    [SkippableFact]
    public async Task An_admin_sets_a_spending_cap_that_refuses_usage_until_it_is_removed()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform + Spend);
        var admin = await OpenAsync(server, "spending");
        await admin.Shows("A spending cap does not fully cover cpu.");
        await admin.Unfold("Set a spending cap");
        await admin.Enter("Spending cap in EUR", "half");
        await admin.Press("Save cap");
        await admin.RefusesAndKeeps("Spending cap: must be a sum", "Spending cap in EUR", "half");

        await admin.Enter("Spending cap in EUR", "0.5");
        await admin.Press("Save cap");
        await admin.Shows("The spending cap is €0.50.");
        await server.Post("acme:web/usage", "{id: a, resources: {calls: 500}}").Is(201);
        await server.Post("acme:web/usage", "{id: b, resources: {calls: 1}}").Is(429, "{violations: [{resource: spend}]}");
        await admin.Follow("Refusals and requests");
        await admin.Follow("See spending");
        await admin.Shows("The spending cap is reached.");

        await admin.Unfold("Remove the spending cap");
        await admin.Press("Remove the spending cap now");
        await admin.Shows("The spending cap is removed.");
        await server.Post("acme:web/usage", "{id: b, resources: {calls: 1}}").Is(201);
    }

    [SkippableFact]
    public async Task Without_a_resource_that_counts_prices_an_admin_stops_spending_with_a_monthly_budget()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        var admin = await OpenAsync(server, "spending");
        await admin.Shows("This platform offers no exact cap");
        await admin.Unfold("Set a monthly budget");
        await admin.Enter("Monthly budget in EUR", "-1");
        await admin.GetByLabel("also refuse").CheckAsync();
        await admin.Press("Save budget");
        await admin.RefusesAndKeeps("Monthly budget: must be a sum of zero or more", "Monthly budget in EUR", "-1");

        await admin.Enter("Monthly budget in EUR", "0.1");
        await admin.Press("Save budget");
        await admin.Shows("The monthly budget is saved.");
        await server.Post("acme/usage", "{id: a, resources: {calls: 200}}").Is(201);
        await server.Post("acme/usage", "{id: b, resources: {calls: 1}}").Is(403, "{code: policy_blocked}");

        await admin.Unfold("Remove the monthly budget");
        await admin.Press("Remove the monthly budget now");
        await admin.Shows("The monthly budget is removed.");
        await server.Post("acme/usage", "{id: b, resources: {calls: 1}}").Is(201);
    }

    [SkippableFact]
    public async Task A_stuck_claim_is_released_after_a_confirmation_and_one_that_is_gone_is_an_error()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Put("acme:web/claims/stuck", "{resources: {example.com/memory: 1Gi}}").Is(201);
        var service = await OpenAsync(server, "resources/example.com%2Fmemory", "service");
        await service.Unfold("Release");
        await server.Get("acme:web/claims/stuck").Is(200);
        await service.Press("Release claim");
        await service.Shows("The claim stuck of acme:web is released.");
        await server.Get("acme:web/claims/stuck").Is(404);

        await server.Put("acme/claims/brief", "{resources: {example.com/memory: 1Gi}}").Is(201);
        await service.ReloadAsync();
        await service.Unfold("Release");
        await server.Delete("acme/claims/brief").Is(204);
        await service.Press("Release claim");
        await Expect(service.GetByRole(AriaRole.Alert)).ToContainTextAsync("There is no claim \"brief\"");
    }

    [SkippableFact]
    public async Task An_admin_makes_and_deletes_a_project()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Delete("acme:web").Is(204);
        var admin = await OpenAsync(server, "projects");
        await admin.GetByLabel("Name").First.FillAsync("our shop");
        await admin.Enter("Display name", "Shop");
        await admin.Press("Create project");
        await admin.RefusesAndKeeps("our shop", "Display name", "Shop");

        await admin.GetByLabel("Name").First.FillAsync("shop");
        await admin.Press("Create project");
        await admin.Shows("The project acme:shop is created.");
        await server.Get("acme:shop").Has("{displayName: Shop}");

        await admin.Unfold("Delete");
        await admin.Press("Delete shop");
        await admin.Shows("The project acme:shop is deleted.");
        await server.Get("acme:shop").Is(404);
    }

    [SkippableFact]
    public async Task An_admin_previews_sets_and_deletes_a_reserve_and_a_budget()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        var admin = await chromium.SignInAsync(server, await server.Token("admin", "acme"));
        await admin.GotoAsync("/scopes/acme:web/limits?resource=cpu");
        await admin.GetByLabel("Effect").SelectOptionAsync("reserve");
        await admin.Enter("Amount", "1");
        await admin.Press("Preview");
        await admin.Shows("Nothing is saved yet");
        await admin.Press("Save limit");
        await admin.Shows("Reserved for this project");
        await server.Quota("acme", "cpu").Has("{reserved: 1}");
        await admin.Unfold("Delete");
        await admin.Press("Delete limit");
        await admin.Shows("cpu-reserve is deleted");
        await server.Quota("acme", "cpu").Has("{reserved: 0}");

        await admin.Unfold("Set a budget");
        await admin.Enter("Threshold", "plenty");
        await admin.Press("Save budget");
        await admin.RefusesAndKeeps("plenty", "Threshold", "plenty");
        await admin.Enter("Threshold", "40");
        await admin.Press("Save budget");
        await admin.Shows("of €40.00");
        await server.Get("acme:web/policies/cost-month").Has("{threshold: 40, actions: [notify]}");
        await admin.Unfold("Delete");
        await admin.Press("Delete budget");
        await admin.Shows("cost-month is deleted");
        await server.Get("acme:web/policies/cost-month").Is(404);
    }

    [SkippableFact]
    public async Task An_admin_looks_up_a_user_asks_for_more_for_them_and_withdraws_that()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform + Spend);
        await server.Put("acme/grants/each", "{limits: [{resource: spend, value: 2, per: [user]}]}").Is(201);
        await server.Post("acme/usage", "{id: a, resources: {calls: 500}, labels: {user: ann}}").Is(201);
        var admin = await OpenAsync(server, "resources/spend");
        await admin.Enter("Look up one user", "user=ann, bob");
        await admin.Press("Show");
        await admin.RefusesAndKeeps("such as user=ann", "Look up one user", "user=ann, bob");
        await admin.Enter("Look up one user", "bob");
        await admin.Press("Show");
        await Expect(admin.GetByRole(AriaRole.Row, new() { Name = "user=bob" })).ToContainTextAsync("€2.00");

        await admin.Follow("Ask for more");
        await admin.GetByRole(AriaRole.Combobox).SelectOptionAsync("spend for user=ann alone");
        await admin.Enter("New limit", "lots");
        await admin.Enter("Reason", "A demo");
        await admin.Press("Send request");
        await admin.RefusesAndKeeps("lots", "Reason", "A demo");
        await admin.Enter("New limit", "9");
        await admin.Press("Send request");
        await admin.Shows("€2.00 → €9.00 for user=ann alone");

        await admin.Unfold("Withdraw");
        await admin.Press("Withdraw request");
        await admin.Shows("The request is withdrawn.");
        await server.Get("acme/requests").Has("{items: [{status: withdrawn, for: {user: ann}}]}");
    }

    [SkippableFact]
    public async Task An_operator_assigns_a_plan_adds_credit_and_saves_the_billing_settings()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        var staff = await chromium.SignInAsync(server);
        await staff.GotoAsync("/scopes/acme/plan");
        await staff.Enter("Quantity of boost", "2");
        await staff.Press("Preview tiny");
        await staff.Press("Assign plan");
        await staff.Shows("The plan is assigned.");
        await server.Get("acme/subscription").Has("{plan: tiny, addons: [{id: boost, quantity: 2}]}");

        await staff.Follow("Balance");
        await staff.Unfold("Add credit");
        await staff.Enter("Credit in EUR", "ten");
        await staff.Press("Add credit");
        await staff.RefusesAndKeeps("ten", "Credit in EUR", "ten");

        await staff.Unfold("Billing settings");
        await staff.Enter("Billing e-mail", "billing@example.com");
        await staff.Enter("Warn when", "soon");
        await staff.Press("Save settings");
        await staff.RefusesAndKeeps("must be a sum", "Billing e-mail", "billing@example.com");
        await staff.Enter("Warn when", "7");
        await staff.Press("Save settings");
        await staff.Shows("The billing settings are saved.");
        await server.Get("acme/account").Has("{threshold: 7, email: billing@example.com}");
    }

    [SkippableFact]
    public async Task Usage_projects_and_statements_show_what_is_chosen()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform + Spend);
        await server.Post("acme:web/usage", "{id: a, resources: {calls: 500}, labels: {user: ann}}").Is(201);
        await server.Clock("2026-02-03T00:00:00Z");
        var viewer = await OpenAsync(server, "usage", "viewer");
        await viewer.GetByLabel("Resource").SelectOptionAsync("spend");
        await viewer.GetByLabel("Month").SelectOptionAsync("2026-01-01");
        await viewer.Press("Show");
        await viewer.Shows("spend: €0.50 in January 2026");
        await viewer.Follow("By user");
        await Expect(viewer.GetByRole(AriaRole.Row, new() { Name = "ann" })).ToContainTextAsync("€0.50");

        await viewer.Follow("Statements");
        await viewer.Shows("Nothing was charged");
        await viewer.GetByLabel("Month").SelectOptionAsync("2026-01-01");
        await viewer.Locator("select[name=by]").SelectOptionAsync("scope");
        await viewer.Press("Show");
        await Expect(viewer.GetByRole(AriaRole.Row, new() { Name = "acme:web" })).ToContainTextAsync("€0.50");

        await viewer.Follow("Projects");
        await viewer.Shows("What a project uses");
        await viewer.GetByLabel("Resource").SelectOptionAsync("example.com/memory");
        await viewer.Press("Show");
        await viewer.Shows("0 B");
    }

    private async Task<IPage> OpenAsync(TestServer server, string address, string role = "admin")
    {
        var page = await chromium.SignInAsync(server, await server.Token(role, "acme"));
        await page.GotoAsync("/scopes/acme/" + address);
        return page;
    }
}
