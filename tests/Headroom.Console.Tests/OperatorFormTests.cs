namespace Headroom.WebConsole.Tests;

/// <summary>In the browser, each of these forms does what it says, and keeps what was typed when it is refused.</summary>
public sealed class OperatorFormTests(Chromium chromium) : IClassFixture<Chromium>, IAsyncLifetime
{
    private TestServer server = null!;

    public async Task InitializeAsync() => server = await TestServer.StartAsync(given: Given.Platform);

    public Task DisposeAsync() => server.DisposeAsync().AsTask();

    [SkippableFact]
    public async Task A_tenant_is_made_and_found_by_a_search()
    {
        var page = await OpenAsync("/tenants");
        await Unfold(page, "New tenant");
        await Fill(page, ("name", "acme"), ("displayName", "Müller & Söhne"));
        await page.Press("Create tenant");
        await Refuses(page, "acme exists already", ("displayName", "Müller & Söhne"));

        await Fill(page, ("name", "ms"));
        await page.Press("Create tenant");
        await page.Shows("ms is created");

        await page.GotoAsync("/tenants");
        await page.GetByRole(AriaRole.Searchbox).FillAsync("sohne MULLER");
        await page.Press("Search");
        await Expect(page.Locator("tbody a")).ToHaveTextAsync(["Müller & Söhne"]);
    }

    [SkippableFact]
    public async Task A_tenants_settings_are_saved_and_an_admin_changes_only_the_name()
    {
        await server.Put("globex", "{namespaces: [taken]}").Is(200);
        var page = await OpenAsync("/scopes/acme/settings");
        await Fill(page, ("displayName", "Acme Inc."), ("namespaces", "shop\ntaken"));
        await page.GetByLabel("Time zone").SelectOptionAsync("America/New_York");
        await page.GetByLabel("Over a limit").SelectOptionAsync("warn");
        await page.Press("Save settings");
        await Refuses(page, "taken is already bound to globex", ("namespaces", "shop\ntaken"), ("timeZone", "America/New_York"));

        await Fill(page, ("namespaces", "shop\nblog"));
        await page.Press("Save settings");
        await page.Shows("The settings are saved");

        var admin = await OpenAsync("/scopes/acme/settings", await server.Token("admin", "acme"));
        await Expect(admin.GetByLabel("Display name")).ToHaveValueAsync("Acme Inc.");
        await Fill(admin, ("displayName", "Acme Ltd."));
        await admin.Press("Save settings");
        await admin.Shows("The settings are saved");
        await server.Get("acme").Has("{displayName: Acme Ltd., timeZone: America/New_York, onExceed: warn, namespaces: [shop, blog]}");
    }

    [SkippableFact]
    public async Task A_tenant_is_deleted_only_by_its_name_and_once_it_is_empty()
    {
        var page = await OpenAsync("/scopes/acme/settings");
        async Task Delete(string typed, string noun)
        {
            await Fill(page, ("confirm", typed));
            await page.Press($"Delete {noun}");
        }

        await Unfold(page, "Delete this tenant");
        await Delete("globex", "tenant");
        await Refuses(page, "must be the name acme", ("confirm", "globex"));
        await Delete("acme", "tenant");
        await Refuses(page, "it has projects", ("confirm", "acme"));

        foreach (var (scope, noun) in new[] { ("acme:web", "project"), ("acme", "tenant") })
        {
            await page.GotoAsync($"/scopes/{scope}/settings");
            await Unfold(page, $"Delete this {noun}");
            await Delete(scope, noun);
            await page.Shows($"{scope} is deleted");
        }

        await server.Get("/v1/scopes").Has("{items: [{name: globex}]}");
    }

    [SkippableFact]
    public async Task An_admins_billing_details_are_on_the_next_invoice()
    {
        await server.Put("acme/subscription", "{plan: small}").Is(201);
        var page = await OpenAsync("/scopes/acme/billing-details", await server.Token("admin", "acme"));
        await Fill(page, ("legalName", "Acme GmbH"), ("address", "Am Kai 1\nHamburg"), ("taxId", new string('9', 300)));
        await page.Press("Save details");
        await Refuses(page, "at most 253 characters", ("address", "Am Kai 1\nHamburg"));

        await Fill(page, ("taxId", "DE123"), ("email", "books@acme.example"));
        await page.Press("Save details");
        await page.Shows("The details are saved");

        await server.Clock("2026-02-01T00:00:00Z");
        await server.Get("acme/invoices")
            .Has("""{items: [{buyer: {name: Acme GmbH, address: "Am Kai 1\nHamburg", taxId: DE123, email: books@acme.example}}]}""");
    }

    [SkippableFact]
    public async Task A_webhook_is_made_changed_given_a_new_secret_and_deleted()
    {
        await Given.FailingWebhookAsync(server);
        var (page, url) = (await OpenAsync("/webhooks"), $"{server.Url}hook");
        await Unfold(page, "New webhook");
        await Fill(page, ("name", "lost"), ("url", url));
        await page.GetByLabel("credit.low").CheckAsync();
        await page.GetByLabel("credit.empty").CheckAsync();
        await page.Press("Create webhook");
        await Refuses(page, "lost exists already", ("url", url));
        await server.Get("/v1/webhooks/lost").Has("{types: []}");

        await Fill(page, ("name", "crm"));
        await page.Press("Create webhook");
        var secret = await page.Locator(".secret").InnerTextAsync();
        Assert.Equal(secret, await SecretAsync("crm"));

        await Fill(page, ("scope", "nobody"), ("description", "Sales"));
        await page.GetByLabel("credit.empty").UncheckAsync();
        await page.Press("Save webhook");
        await Refuses(page, "nobody", ("description", "Sales"));
        await Fill(page, ("scope", "acme"));
        await page.Press("Save webhook");
        await page.Shows("The webhook is saved");
        await server.Get("/v1/webhooks/crm").Has($"{{url: '{url}', scope: acme, description: Sales, types: [credit.low]}}");
        Assert.DoesNotContain(secret, await page.ContentAsync(), StringComparison.Ordinal);

        await Unfold(page, "Rotate");
        await page.Press("Rotate the secret");
        var rotated = await page.Locator(".secret").InnerTextAsync();
        Assert.Equal((rotated, true), (await SecretAsync("crm"), rotated != secret));

        await Unfold(page, "Delete");
        await page.Press("Delete the webhook");
        await page.Shows("crm is deleted");
        await server.Get("/v1/webhooks/crm").Is(404);
    }

    [SkippableFact]
    public async Task A_token_is_made_and_revoked()
    {
        var page = await OpenAsync("/tokens");
        await Fill(page, ("description", "Dashboard"), ("scope", "nobody"));
        await page.Press("Create token");
        await Refuses(page, "nobody", ("description", "Dashboard"));

        await Fill(page, ("scope", "acme"));
        await page.Press("Create token");
        var secret = await page.Locator(".secret").InnerTextAsync();
        await server.Get("acme", secret).Is(200);

        await Unfold(page, "Revoke");
        await page.Press("Revoke token");
        await page.Shows("The token is revoked");
        await server.Get("acme", secret).Is(401);
    }

    [SkippableFact]
    public async Task A_template_is_previewed_saved_and_reset()
    {
        var page = await OpenAsync("/templates/credit.low");
        await Fill(page, ("title", "{{ 40 | plus: 2 }} left"), ("body", "{% if %}"));
        await page.Press("Save");
        await Refuses(page, "body", ("body", "{% if %}"), ("title", "{{ 40 | plus: 2 }} left"));

        await Fill(page, ("body", "Top up."));
        await page.Press("Preview");
        await page.Shows("42 left");
        await page.Press("Save");
        await page.Shows("The template is saved");
        await server.Get("/v1/email-templates/credit.low").Has("{body: Top up.}");

        await Unfold(page, "Reset");
        await page.Press("Reset to the built-in wording");
        await page.Shows("The built-in wording is back");
        await server.Get("/v1/email-templates/credit.low").Has("{editedAt: null}");
    }

    [SkippableFact]
    public async Task A_failed_delivery_is_retried()
    {
        await server.Put("/v1/webhooks/lost", $"{{url: '{server.Url}nowhere', types: [quota.threshold]}}").Is(201);
        await server.Put("acme/claims/vm", "{resources: {cpu: 8}}").Is(201);
        async Task<DeliveryRow> DeliveryAsync()
        {
            await server.Engine.DrainAsync();
            return (await server.Get("/v1/deliveries").Is(200)).As<Page<DeliveryRow>>().Items.Single();
        }

        for (var delivery = await DeliveryAsync(); delivery.NextAttemptAt is { } next; delivery = await DeliveryAsync())
        {
            await server.Clock(Rfc3339.Format(next));
        }

        var before = (await DeliveryAsync()).Attempts.Count;
        var page = await OpenAsync("/deliveries?state=failed");
        await page.Press("Retry");
        await page.Shows("It will be tried again");

        Assert.Equal(before + 1, (await DeliveryAsync()).Attempts.Count);
    }

    [SkippableTheory]
    [InlineData("Approve", "{status: approved, value: 10, note: For now}")]
    [InlineData("Decline", "{status: declined, note: For now}")]
    public async Task A_request_is_decided_with_a_note(string button, string outcome)
    {
        var id = (await server.Post("acme/requests", "{resource: cpu, value: 20, reason: A launch}").Is(201))["id"];
        var page = await OpenAsync("/requests");
        await Fill(page, ("value", "plenty"), ("note", "For now"));
        await page.Press("Approve");
        await Refuses(page, "plenty", ("note", "For now"));

        await Fill(page, ("value", "10"));
        await page.Press(button);
        await page.Shows("No request is waiting");

        await server.Get($"acme/requests/{id}").Has(outcome);
    }

    private static Task Unfold(IPage page, string summary) => page.Locator("summary", new() { HasTextString = summary }).ClickAsync();

    private static async Task Fill(IPage page, params (string Name, string Text)[] fields)
    {
        foreach (var (name, text) in fields)
        {
            await page.Locator($"main [name={name}]").FillAsync(text);
        }
    }

    private static async Task Refuses(IPage page, string reason, params (string Name, string Text)[] kept)
    {
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync(reason);
        foreach (var (name, text) in kept)
        {
            await Expect(page.Locator($"main [name={name}]")).ToHaveValueAsync(text);
        }
    }

    private async Task<string> SecretAsync(string webhook) =>
        (await server.Engine.RunAsync(Engine.Access.Credential.System, Engine.Notifications.WebhookOperations.ForDelivery(webhook))).Value.Secret;

    private async Task<IPage> OpenAsync(string address, string token = TestServer.AdminToken)
    {
        var page = await chromium.SignInAsync(server, token);
        await page.GotoAsync(address);
        return page;
    }
}
