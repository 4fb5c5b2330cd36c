namespace Headroom.WebConsole.Tests;

public class JourneyTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableTheory, BothStores]
    public async Task A_refusal_leads_to_a_request_whose_approval_lets_the_claim_pass(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given.Platform);
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 12}}").Is(403);

        var admin = await chromium.SignInAsync(server, await server.Token("admin", "acme"));
        await admin.Follow("Refusals and requests");
        await admin.GetByRole(AriaRole.Row).GetByRole(AriaRole.Link, new() { Name = "Ask for more" }).ClickAsync();
        await Expect(admin.GetByLabel("New limit")).ToHaveValueAsync("12");
        await admin.GetByLabel("Reason").FillAsync("A launch");
        await admin.Press("Send request");
        await admin.Shows("Pending");

        var staff = await chromium.SignInAsync(server);
        await staff.Follow("Requests");
        await staff.Shows("A launch");
        await staff.Press("Approve");
        await staff.Shows("No request is waiting");

        await server.Put("acme:web/claims/vm", "{resources: {cpu: 12}}").Is(201);
    }

    [SkippableFact]
    public async Task A_project_limit_binds_and_a_mistyped_one_keeps_what_was_entered()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        var admin = await chromium.SignInAsync(server, await server.Token("admin", "acme"));
        await admin.Follow("All projects");
        await admin.Shows("What a project uses");
        await admin.Follow("Set a limit");
        await admin.GetByLabel("Resource").SelectOptionAsync("cpu");
        await admin.GetByLabel("Amount").FillAsync("three");
        await admin.Press("Save limit");
        await Expect(admin.GetByRole(AriaRole.Alert)).ToContainTextAsync("three");
        await Expect(admin.GetByLabel("Resource")).ToHaveValueAsync("cpu");

        await admin.GetByLabel("Amount").FillAsync("3");
        await admin.Press("Save limit");
        await admin.Shows("3 cores");

        await server.Put("acme:web/claims/vm", "{resources: {cpu: 4}}").Is(403, "{violations: [{scope: 'acme:web', limit: 3}]}");
    }

    [SkippableFact]
    public async Task A_top_up_unlocks()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Put("acme/claims/vm", "{resources: {cpu: 1}}").Is(201);
        await server.Put("acme/account", "{enforce: true}").Is(200);
        await server.Clock("2026-01-02T00:00:00Z");
        await server.Put("acme/claims/next", "{resources: {cpu: 1}}").Is(402);

        var staff = await chromium.SignInAsync(server);
        await staff.Follow("acme");
        await staff.Shows("Locked: out of credit");
        await staff.Follow("Top up");
        await staff.GetByLabel("Credit in EUR").FillAsync("50");
        await staff.Press("Add credit");
        await staff.Shows("€49.76");
        await Expect(staff.GetByText("Locked: out of credit")).ToHaveCountAsync(0);

        await server.Put("acme/claims/next", "{resources: {cpu: 1}}").Is(201);
    }

    [SkippableFact]
    public async Task The_editor_marks_a_faulty_line_and_previews_who_would_be_over()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        await server.Put("acme/claims/vm", "{resources: {cpu: 6}}").Is(201);
        var staff = await chromium.SignInAsync(server);
        await staff.GotoAsync("/edit?kind=Plan&name=small");
        await staff.Press("YAML");
        var editor = staff.GetByLabel("Definition");
        var yaml = await editor.InputValueAsync();

        await editor.FillAsync(yaml.Replace("value: 8", "value: many", StringComparison.Ordinal));
        await staff.Press("Preview");
        await Expect(staff.Locator(".fault")).ToContainTextAsync("value: many");

        await editor.FillAsync(yaml.Replace("value: 8", "value: 4", StringComparison.Ordinal));
        await staff.Press("Preview");
        await staff.Shows("1 scope would end up over a limit");
        await server.Quota("acme", "cpu").Has("{limit: 8}");

        await staff.Press("Apply");
        await staff.Shows("Applied: 1 change");
        await server.Quota("acme", "cpu").Has("{limit: 4}");
    }

    [SkippableFact]
    public async Task Single_sign_on_gives_the_role_that_the_claims_map_to_and_no_more()
    {
        await using var issuer = await TestIssuer.StartAsync();
        await using var server = await TestServer.StartAsync(given: Given.Platform, settings: new(issuer.Settings) { ["Oidc:ClientId"] = "console" });
        var page = await chromium.OpenAsync(server);
        async Task TryAs(string claims, string outcome)
        {
            issuer.UserClaims = claims;
            await page.GotoAsync("/scopes/acme/projects");
            await page.Follow("Continue with single sign-on");
            await page.Shows(outcome);
        }

        await TryAs("{}", "gives no role");
        await TryAs("{headroom_role: operator, nonce: another}", "did not succeed");
        await TryAs("{headroom_role: admin, headroom_scope: acme}", "What a project uses");

        Assert.Equal(404, (await page.GotoAsync("/scopes/globex"))!.Status);
    }
}
