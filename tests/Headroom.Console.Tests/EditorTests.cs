namespace Headroom.WebConsole.Tests;

public class EditorTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task Each_kinds_form_explains_a_mistake_keeps_what_was_typed_and_then_saves()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        var page = await chromium.SignInAsync(server);
        (string Query, string Fields, string Faulty, string Complaint, string Right, string Route, string Stored)[] cases =
        [
            ("Resource", "{type: metered, period: day, category: AI, dimensions: 'model, user'}", "defaults.organization", "Default for a tenant:", "50K",
                "/v1/resources/made", "{period: day, category: AI, dimensions: [model, user], defaults: {organization: 50000}}"),
            ("Offering", "{'limits[0].resource': cpu, 'limits[0].value': 500m, 'orderLimits[1].resource': cpu}",
                "orderLimits[1].max", "Each claim, row 1, At most:", "8",
                "/v1/offerings/made", "{limits: [{value: 0.5}], orderLimits: [{resource: cpu, max: 8}]}"),
            ("Plan", "{price: 9, interval: year, 'limits[0].resource': calls}", "limits[0].value", "Limits, row 1, Limit:", "2,000,000",
                "/v1/plans/made", "{price: 9, interval: year, limits: [{resource: calls, value: 2000000}]}"),
            ("Addon", "{'limits[0].resource': sso, 'limits[0].value': 'true'}", "credit.amount", "Credit in EUR:", "5",
                "/v1/addons/made", "{credit: {amount: 5}, limits: [{value: true}]}"),
            ("Tariff", "{resource: cpu, per: hour, scope: acme, 'selector.matchLabels': region=eu}", "price", "Price in EUR:", "0.5",
                "acme/tariffs/made", "{price: 0.5, per: hour, selector: {matchLabels: {region: eu}}}"),
            ("ApprovalRule", "{resource: cpu, maxDays: 7}", "upTo", "Up to a limit of:", "16", "/v1/approval-rules/made", "{upTo: 16, maxDays: 7}"),
            ("Grant&scope=acme", "{mode: cap, expiresAt: 2026-03-01, 'limits[0].resource': cpu}", "limits[0].value", "Limits, row 1, Limit:", "3",
                "acme/grants/made", "{mode: cap, expiresAt: '2026-03-01T00:00:00Z', limits: [{value: 3}]}"),
            ("Policy&scope=acme", "{period: week, actions: notify}", "threshold", "Threshold:", "20",
                "acme/policies/made", "{watch: cost, period: week, actions: [notify]}"),
        ];
        foreach (var (query, fields, faulty, complaint, right, route, stored) in cases)
        {
            await page.GotoAsync($"/edit?kind={query}");
            await page.Enter("{name: made}");
            await page.Enter(fields);
            await page.Enter($"{{'{faulty}': '1,5'}}");
            await page.Press("Preview");
            await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync($"{complaint} \"1,5\" has a comma that does not separate thousands");
            await Expect(page.Locator("[aria-invalid]")).ToHaveValueAsync("1,5");

            await page.Locator("[aria-invalid]").FillAsync(right);
            await page.Press("Preview");
            await page.Press("Apply");
            await page.Shows("Applied: 1 change");
            await server.Get(route).Has(stored);
        }
    }

    [SkippableFact]
    public async Task Each_kinds_template_can_be_applied_on_an_empty_server()
    {
        await using var server = await TestServer.StartAsync();
        var page = await chromium.SignInAsync(server);
        string[] kinds = ["Tariff", "Offering", "Plan", "Addon", "ApprovalRule", "Resource", "Grant&scope=o'neil", "Policy&scope=o'neil"];
        foreach (var kind in kinds)
        {
            await (kind == kinds[^2] ? server.Put("o'neil").Is(201) : Task.CompletedTask);
            await page.GotoAsync($"/edit?kind={kind}");
            await page.Press("YAML");
            await Expect(page.GetByLabel("Definition")).ToHaveValueAsync(new System.Text.RegularExpressions.Regex($"^kind: {kind.Split('&')[0]}\n"));
            await page.Press("Preview");
            await page.Press("Apply");
            await page.Shows(kind is "Tariff" or "Offering" ? "Applied: 2 changes" : "Applied: 1 change");
        }
    }

    [SkippableFact]
    public async Task A_form_changes_only_what_was_edited_also_by_way_of_YAML()
    {
        const string Rich = """
            - {kind: Resource, name: spend, type: metered, period: week, strictLabels: true, counts: [{resource: calls, weight: price}],
               overage: {percent: 5, seconds: 60}, description: "Two\nlines "}
            - {kind: Resource, name: hits, type: metered, requiredLabels: [path], meter: {eventType: hit, labels: [path]}, defaults: {project: 1048576}}
            - {kind: Plan, name: rich, price: 1500, interval: 45d, cycle: month, selfService: false, features: ["One, two", "true"],
               providers: {stripe.priceId: p_1},
               overhead: [{resource: example.com/memory, perProject: 64Mi}], limitRange: {maxCPU: "3"}, credit: {amount: 5, carryUpTo: 9},
               limits: [{resource: cpu, value: 4, per: [region], selector: {matchExpressions: [{key: region, operator: NotIn, values: [eu]}]}},
                        {resource: example.com/memory, value: 3Gi}, {resource: cpu, value: 1, selector: {matchLabels: {region: "a, b=c"}}}]}
            - {kind: Tariff, name: later, resource: calls, plans: [tiny, rich], included: 50000, unit: 1000, price: 2, package: true,
               validFrom: 2026-05-01T09:30:00Z}
            - {kind: Tariff, scope: acme, name: own, resource: calls, tiers: [{upTo: 10}, {price: 1, flat: 2}]}
            - {kind: Grant, scope: acme, name: ann, offering: cluster, expiresAt: 2026-05-01T09:30:00Z,
               limits: [{resource: cpu, value: 2, per: [region], for: {region: eu}}]}
            """;
        await using var server = await TestServer.StartAsync(given: $"{Given.Platform}\n{Rich}");
        var before = (await server.Get("/v1/export").Is(200)).Text;
        var page = await chromium.SignInAsync(server);
        string[] untouched = ["Resource&name=spend", "Resource&name=hits", "Tariff&name=later", "Tariff&scope=acme&name=own", "Grant&scope=acme&name=ann"];
        foreach (var query in untouched)
        {
            await page.GotoAsync($"/edit?kind={query}");
            await page.Press("Preview");
            await page.Press("Apply");
            await page.Shows("Applied: 0 changes");
        }

        await page.GotoAsync("/edit?kind=Plan&name=rich");
        await page.Shows("limits[0].selector");
        await page.GetByLabel("Price in EUR").FillAsync("1501");
        await page.Press("YAML");
        await page.Shows("price: 1501");
        await page.Press("Form");
        await page.Press("Preview");
        await Expect(page.Locator(".differences tbody tr")).ToHaveTextAsync(["Price€1,500.00€1,501.00"], new() { UseInnerText = false });
        await page.Press("Apply");
        await page.Shows("Applied: 1 change");

        Assert.Equal(before.Replace("1500", "1501", StringComparison.Ordinal), (await server.Get("/v1/export")).Text);
    }

    [SkippableFact]
    public async Task A_preview_shows_from_what_to_what_and_who_is_affected_and_only_that_is_applied()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Put("globex/subscription", "{plan: tiny}").Is(201);
        await server.Put("acme/claims/vm", "{resources: {cpu: 6}}").Is(201);
        var page = await chromium.SignInAsync(server);
        await page.GotoAsync("/edit?kind=Plan&name=small");

        await page.Enter("{'limits[0].value': 4}");
        await page.Press("Remove , Limits row 2");
        await page.Press("Preview");
        await Expect(page.Locator(".differences tbody :is(th, td)"))
            .ToHaveTextAsync(["Limit on cpu", "8 cores", "4 cores", "Limit on calls", "1,000", "Not set"]);
        await page.Shows("It affects 1 tenant: acme.");
        await page.Shows("1 scope would end up over a limit");
        Assert.Empty(await page.AccessibilityFaults());

        await page.Enter("{'limits[0].value': 7}");
        await page.Press("Apply");
        await page.Shows("Something has changed since the last preview");
        await server.Put("/v1/plans/small", "{price: 6, default: true, limits: [{resource: cpu, value: 8}]}").Is(200);
        await page.Press("Apply");
        await page.Shows("Someone else has changed this since you opened it");
        await server.Get("/v1/plans/small").Has("{price: 6, limits: [{value: 8}]}");

        await page.Press("Apply");
        await page.Shows("Applied: 1 change");
        await server.Get("/v1/plans/small").Has("{price: 5, limits: [{value: 7}]}");
    }

    [SkippableFact]
    public async Task New_and_renaming_never_replace_what_exists()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        var before = (await server.Get("/v1/export")).Text;
        var page = await chromium.SignInAsync(server);
        async Task IsRefused()
        {
            await page.Press("Preview");
            await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Plan tiny exists already");
            await Expect(page.GetByRole(AriaRole.Button, new() { Name = "Apply" })).ToHaveCountAsync(0);
        }

        await page.GotoAsync("/plans");
        await page.Follow("New plan");
        await page.Enter("{name: tiny, price: 99}");
        await IsRefused();
        await page.Press("YAML");
        await page.Shows("price: 99");
        await IsRefused();
        await page.GotoAsync("/edit?kind=Plan&name=small&view=yaml");
        await page.GetByLabel("Definition").FillAsync("{kind: Plan, name: tiny}");
        await IsRefused();

        Assert.Equal(before, (await server.Get("/v1/export")).Text);
    }

    [SkippableFact]
    public async Task The_editor_deletes_only_what_is_not_in_use()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Put("acme/tariffs/calls", "{resource: calls, price: 1}").Is(201);
        var page = await chromium.SignInAsync(server);
        async Task Delete(string query, string name)
        {
            await page.GotoAsync($"/edit?kind={query}&name={name}");
            await page.Locator(".confirm summary").ClickAsync();
            await page.Press($"Delete {name}");
        }

        await Delete("Resource", "cpu");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("in use");
        await Delete("Tariff&scope=acme", "calls");
        await page.Shows("calls is deleted");

        await server.Get("acme/tariffs/calls").Is(404);
        await server.Get("/v1/tariffs/calls").Is(200);
    }

    [SkippableFact]
    public async Task The_price_editor_charts_tiers_as_they_are_then_charged()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Put("globex/subscription", "{plan: tiny}").Is(201);
        var page = await chromium.SignInAsync(server);
        await page.GotoAsync("/plans");
        await page.Follow("Price usage on tiny");

        await page.Enter("{name: tiered, resource: calls, price: 77, model: tiers, unit: 1K, amount: '150,000'}");
        await Expect(page.Locator("[name=price]")).ToBeHiddenAsync();
        await page.Enter("{'tiers[0].upTo': 10K, 'tiers[1].upTo': 5K, 'tiers[1].price': 1, 'tiers[1].flat': 5, 'tiers[2].price': 0.5}");
        await page.Press("Show the cost");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Tiers, row 2, Up to: must be above 10000");
        await page.Enter("{'tiers[1].upTo': 100K}");
        await page.Locator("[name='tiers[1].upTo']").PressAsync("Enter");
        await page.Shows("150,000 will cost €120.00 in a billing period");
        await Expect(page.Locator(".rows tbody td")).ToHaveTextAsync(["€0.00", "€95.00", "€120.00", "€145.00"]);
        await Expect(page.Locator("polyline.past")).ToHaveAttributeAsync("points", "0,100 0,100 5,100 5,96.67 50,36.67 50,36.67 100,3.33");

        await page.Press("Preview");
        await page.Shows("It affects 1 tenant: globex.");
        await page.Press("Apply");
        await page.Shows("Applied: 1 change");
        await server.Post("globex/usage", "{id: all, resources: {calls: 150000}}").Is(201, "{cost: 120}");
    }

    [Fact]
    public async Task Resources_are_listed_by_category_and_a_customers_own_tariff_beside_the_shared_ones()
    {
        await using var server = await TestServer.StartAsync(given: $$"""
            {{Given.Platform}}
            - {kind: Resource, name: tokens, type: metered, category: Models}
            - {kind: Resource, name: vms, type: allocation, category: Compute}
            - {kind: Resource, name: images, type: metered, category: Models}
            - {kind: Tariff, scope: globex, name: deal, resource: tokens, price: 1}
            """);
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);

        Assert.Matches("(?s)<h2>Compute<.*>vms .*<h2>Models<.*>images .*>tokens .*<h2>Other<.*>calls ", (await staff.Get("/resources").Is(200)).Text);
        Assert.Matches("(?s)For one customer.*for globex.*kind=Tariff&scope=globex&name=deal", (await staff.Get("/tariffs").Is(200)).Text);
    }

    [Fact]
    public async Task Any_form_of_the_console_asks_about_thousandths_of_whole_things()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);

        var asked = await staff.Submit("/scopes/acme/limits", "{form: grant, resource: calls, mode: base, value: 5m}").Is(400);
        Assert.Contains("Did you mean 5 million?", asked.Text, StringComparison.Ordinal);
        await server.Quota("acme", "calls").Has("{limit: 1000}");
        await staff.Submit("/scopes/acme/limits", "{form: grant, resource: calls, mode: base, value: 0.005}").Is(303);
        await staff.Submit("/scopes/acme/limits", "{form: grant, resource: cpu, mode: base, value: 500m}").Is(303);
    }
}

internal static class EditorActions
{
    /// <summary>Fills, selects or ticks each control that the YAML names.</summary>
    public static async Task Enter(this IPage page, string fields)
    {
        foreach (var (name, value) in Shorthand.Parse(fields)!.AsObject())
        {
            var control = page.Locator($"[name='{name}']").First;
            await (await control.EvaluateAsync<string>("control => control.type") switch
            {
                "select-one" => control.SelectOptionAsync($"{value}"),
                "checkbox" => page.Locator($"[name='{name}'][value='{value}']").CheckAsync(),
                _ => control.FillAsync($"{value}"),
            });
        }
    }
}
