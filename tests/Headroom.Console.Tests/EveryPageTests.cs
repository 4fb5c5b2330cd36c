namespace Headroom.WebConsole.Tests;

public class EveryPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableTheory]
    [InlineData(ColorScheme.Light, 1280)]
    [InlineData(ColorScheme.Dark, 390)]
    public async Task Pages_are_accessible_fit_the_screen_and_show_markup_as_text(ColorScheme scheme, int width)
    {
        await using var server = await Given.BusyAsync();
        var page = await chromium.SignInAsync(server);
        await page.EmulateMediaAsync(new() { ColorScheme = scheme });
        await page.SetViewportSizeAsync(width, 800);
        List<string> faults = [];
        var quoting = 0;
        var invoice = (await server.Get("acme/invoices")).As<Page<InvoiceReply>>().Items[0].Number;
        string[] ofOneThing = ["/webhooks/lost", $"/invoices/acme/{invoice}"];
        foreach (var address in Given.TenantPages.Concat(Given.OperatorPages).Append("/scopes/acme/ask").Append("/sign-in").Concat(ofOneThing))
        {
            Assert.Equal((address, 200), (address, (await page.GotoAsync(address))!.Status));
            Assert.Equal(0, await page.Locator("img[src=x], script, [style]").CountAsync());
            quoting += (await page.Locator("main").InnerTextAsync()).Contains(Given.Markup, StringComparison.Ordinal) ? 1 : 0;
            faults.AddRange(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth > innerWidth") ? [$"{address} scrolls sideways"] : []);
            faults.AddRange(await page.AccessibilityFaults());
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.InRange(quoting, 7, int.MaxValue);
    }

    [SkippableFact]
    public async Task The_accessibility_check_finds_a_button_without_a_name()
    {
        await using var server = await TestServer.StartAsync();
        var page = await chromium.SignInAsync(server);

        await page.EvaluateAsync("document.querySelector('main').append(document.createElement('button'))");

        Assert.Contains("<button></button>", Assert.Single(await page.AccessibilityFaults(), fault => fault.Contains("discernible text")));
    }

    [SkippableFact]
    public async Task A_viewer_is_offered_no_change_and_can_open_no_other_tenants_page()
    {
        await using var server = await Given.BusyAsync();
        var page = await chromium.SignInAsync(server, await server.Token("viewer", "acme"));
        foreach (var address in Given.TenantPages)
        {
            Assert.Equal((address, 200), (address, (await page.GotoAsync(address))!.Status));
            Assert.Equal(0, await page.Locator("main form[method=post] button").CountAsync());
            Assert.Equal(404, (await page.APIRequest.GetAsync(address.Replace("acme", "globex", StringComparison.Ordinal))).Status);
        }

        foreach (var address in Given.OperatorPages)
        {
            Assert.Equal((address, 403), (address, (await page.APIRequest.GetAsync(address)).Status));
        }
    }

    [Fact]
    public async Task An_empty_platform_and_its_first_tenant_have_every_page()
    {
        await using var server = await TestServer.StartAsync();
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
        foreach (var address in Given.OperatorPages.Where(address => !address.StartsWith("/edit", StringComparison.Ordinal)))
        {
            await staff.Get(address).Is(200);
        }

        await staff.Submit("/tenants", "{form: new, name: acme}").Is(303);
        foreach (var page in new[] { "", "/projects", "/limits", "/requests", "/ask", "/plan", "/balance", "/statements", "/resources/projects" })
        {
            await staff.Get("/scopes/acme" + page).Is(200);
        }
    }

    [Fact]
    public async Task A_viewers_forms_are_refused_and_change_nothing()
    {
        await using var server = await Given.BusyAsync();
        using var viewer = new FormClient(server);
        await viewer.SignIn(await server.Token("viewer", "acme")).Is(303);
        var before = await server.Get("/v1/export");

        await viewer.Submit("/scopes/acme/limits", "{form: grant, resource: cpu, mode: cap, value: 1}").Is(403);
        await viewer.Submit("/scopes/acme/limits", "{form: delete-policy, subject: budget}").Is(403);
        await viewer.Submit("/scopes/acme/projects", "{form: new, name: more}").Is(403);
        await viewer.Submit("/scopes/acme/balance", "{form: credit, id: gift, amount: 5}").Is(403);
        await viewer.Submit("/scopes/acme/plan?plan=tiny", "{form: choose, button: assign}").Is(403);
        await viewer.Submit("/scopes/acme/tokens", "{form: new, role: admin, scope: acme}").Is(403);

        Assert.Equal(before.Text, (await server.Get("/v1/export")).Text);
    }

    [Fact]
    public async Task Statements_and_invoices_download()
    {
        await using var server = await Given.BusyAsync();
        using var viewer = new FormClient(server);
        await viewer.SignIn(await server.Token("viewer", "acme")).Is(303);
        var number = (await server.Get("acme/invoices")).As<Page<InvoiceReply>>().Items[0].Number;

        Assert.EndsWith("cpu,5952,59.52,EUR\r\n", (await viewer.Get("/scopes/acme/statement.csv?month=2026-01-01").Is(200)).Text, StringComparison.Ordinal);
        Assert.Contains("€59.52", (await viewer.Get($"/scopes/acme/invoices/{number}").Is(200)).Text, StringComparison.Ordinal);
        await viewer.Get("/scopes/acme/statement.csv?month=soon").Is(400);
        await viewer.Get("/scopes/globex/statement.csv").Is(404);
    }
}
