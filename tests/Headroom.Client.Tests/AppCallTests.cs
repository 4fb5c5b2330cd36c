namespace Headroom.Client.Tests;

public class AppCallTests : NetworkTests
{
    [Theory]
    [InlineData("auth0|64ab", "müller+1@example.com")]
    [InlineData("a?b#c&d=e;f", "?x=1#y:\"z\"")]
    [InlineData("$ a/b\\c%2F:~川😀\n", "川😀~41")]
    [InlineData("..", "...")]
    public async Task Any_customer_id_is_signed_up_and_used_alone_and_in_a_batch(string customer, string id)
    {
        var token = await Server.Token("app");
        using var app = Connect(options => options.Token = token);
        var name = ScopeNames.Escape(customer);

        Assert.Equal(201, (await app.SignUpAsync(new() { Name = name, Credit = 5 })).Status);
        Assert.Equal(customer, ScopeNames.Unescape((await app.SignUpAsync(new() { Name = name, Credit = 5 })).Value.Name));
        Assert.Equal("5", (await app.GetBalanceAsync(name)).Value.Balance.Text);
        await app.ClaimAsync(name, id, "cpu", 1);
        Assert.Equal((name, id), await app.ListClaimsAsync(name).Select(claim => (claim.Scope, claim.Id)).SingleAsync());
        Assert.Equal(id, (await app.GetClaimAsync(name, id)).Value.Id);
        Assert.StartsWith("http", (await app.CreateSignInLinkAsync(name)).Value.Url, StringComparison.Ordinal);

        ClaimContent cost = new() { Resources = Given.Of("tokens", 2) };
        await using var check = await app.CheckAsync(name, [], [cost, cost]);
        await check.SettleAsync();
        Assert.Equal("4", (await app.ListQuotasAsync(name, "tokens").SingleAsync()).Used.Text);
    }

    [Fact]
    public async Task Quotas_are_listed_for_one_users_labels()
    {
        await Server.Apply("""
            - {kind: Resource, name: calls, type: metered, dimensions: [user], unit: calls}
            - {kind: Grant, scope: acme, name: users, limits: [{resource: calls, value: 5000, per: [user]}]}
            """).Is(200);
        using var client = Connect();
        Dictionary<string, string> user = new() { ["user"] = "a+b&c=d" }, other = new() { ["user"] = "other" };
        await client.RecordUsageAsync("acme", new() { Id = "1", Resources = Given.Of("calls", 1_200), Labels = user });
        await client.RecordUsageAsync("acme", new() { Id = "2", Resources = Given.Of("calls", 1), Labels = other });

        Assert.Equal(
            ["1,201 calls used", "1,200 of 5,000 calls used"],
            await client.ListQuotasForLabelsAsync("acme", user, "calls").Select(row => row.ToUserMessage()).ToListAsync());
    }

    [Fact]
    public async Task A_check_that_is_canceled_on_its_way_holds_nothing()
    {
        using var client = Connect();
        using var cancel = new CancellationTokenSource();
        FaultyNetwork.RequestsToStall = 1;
        var check = client.CheckAsync("acme", [], [new() { Resources = Given.Of("tokens", 2) }], null, cancel.Token);
        var letGo = await FaultyNetwork.StalledAsync();

        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => check);
        letGo();
        await FaultyNetwork.AnsweredAsync("DELETE");

        await Server.Quota("acme", "tokens").Has("{used: 0}");
    }

    [Fact]
    public async Task A_server_that_knows_no_chained_batches_is_asked_one_call_at_a_time()
    {
        // Version 0.1.0 rejects the field as this one rejects any that it does not know.
        var unknown = await Server.Post("/v1/batch", "{operations: [{method: GET, path: /v1/scopes/acme/features/exports, nonesuch: true}]}").Is(400);
        var rejection = unknown.Text.Replace("nonesuch", "ifEarlierPassed", StringComparison.Ordinal);
        FaultyNetwork.Proxy = path => path == "/v1/batch" ? new(System.Net.HttpStatusCode.BadRequest) { Content = new StringContent(rejection) } : null;
        using var client = Connect();
        ClaimContent[] cost = [new() { Resources = Given.Of("tokens", 2) }];

        await using RequestCheck first = await client.CheckAsync("acme", ["exports"], cost), second = await client.CheckAsync("acme", ["exports"], cost);

        Assert.Equal(["POST", "GET", "PUT", "GET", "PUT"], FaultyNetwork.Sent.Select(sent => sent.Split(' ')[0]));
        await Server.Quota("acme", "tokens").Has("{held: 4}");
    }

    [Fact]
    public async Task A_billing_page_is_read_and_a_project_is_capped()
    {
        await Server.Apply("[{kind: Plan, name: pro, price: 9, limits: []}, {kind: Addon, name: turbo, price: 1, limits: []}]").Is(200);
        using var client = Connect();
        await client.PutSubscriptionAsync("acme", new() { Plan = "pro" });

        Assert.False((await client.GetBillingConfigAsync()).Value.Features.Checkout);
        Assert.Equal(("pro", "turbo"), ((await client.GetPlanOffersAsync()).Value.Single().Id, (await client.GetAddonOffersAsync("acme")).Value.Single().Id));
        Assert.Equal("pro", (await client.GetBillingOverviewAsync("acme")).Value.Plan?.Id);
        Assert.Contains((await client.GetQuotaUsageAsync("acme")).Value.Quotas, row => row.Resource == "cpu");
        Assert.Equal("pro", (await client.GetQuotaStatusAsync("acme")).Value.Plan);
        Assert.True((await client.SimulateDowngradeAsync("acme", new SubscriptionRequest { Plan = "pro", Status = "active" })).Value.Fits);
        Assert.Equal(ProblemCodes.NotFound, (await client.GetBillingOverviewAsync("nobody")).Problem?.Code);

        await client.PutProjectQuotaAsync("acme", "web", new(Given.Of("cpu", 2)));
        Assert.Equal("2", (await client.GetProjectQuotaAsync("acme", "web")).Value.Hard!["cpu"].Text);
        Assert.Null((await client.DeleteProjectQuotaAsync("acme", "web")).Value.Hard);
    }

    [Fact]
    public async Task Webhooks_and_mail_are_managed()
    {
        using var client = Connect();

        var made = await client.PutWebhookAsync("pager", new() { Url = $"{Server.Url}healthz", Types = ["credit.low"] });
        Assert.NotEqual(made.Value.Secret, (await client.RotateWebhookSecretAsync("pager")).Value.Secret);
        Assert.Equal(["credit.low"], (await client.GetWebhookAsync("pager")).Value.Types);
        await client.DeleteWebhookAsync((await client.ListWebhooksAsync().SingleAsync()).Name);
        Assert.Empty(await client.ListWebhooksAsync().ToListAsync());

        await client.PutEmailTemplateAsync("credit.low", new() { Subject = "Low" });
        Assert.Equal("Low", (await client.PreviewEmailAsync("credit.low")).Value.Subject);
        Assert.Single(await client.ListEmailTemplatesAsync().ToListAsync(), template => template.EditedAt is not null);
        await client.ResetEmailTemplateAsync("credit.low");
        Assert.Null((await client.GetEmailTemplateAsync("credit.low")).Value.EditedAt);
    }

    [Fact]
    public async Task The_server_is_checked_and_its_counts_are_verified()
    {
        using var client = Connect();
        await Server.Put("acme:web", "{namespaces: [web]}").Is(200);

        Assert.Equal((200, 200), ((await client.CheckHealthAsync()).Status, (await client.CheckReadinessAsync()).Status));
        Assert.Equal(1, (await client.VerifyOrganizationsAsync()).Value.Organizations);
        Assert.Equal(1, (await client.RepairOrganizationAsync("acme")).Value.Organizations);
        Assert.Empty((await client.VerifyOfferingsAsync()).Value.Differences.Concat((await client.RepairOfferingsAsync()).Value.Differences));
        Assert.Equal((await client.GetNamespaceAsync("web")).Value, await client.ListNamespacesAsync().SingleAsync());
        Assert.Contains("resource", (await client.GetStatementCsvAsync("acme")).Value.Split('\n')[0].Split(','));
    }
}
