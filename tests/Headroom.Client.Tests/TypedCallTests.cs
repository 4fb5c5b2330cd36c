using System.Text;

namespace Headroom.Client.Tests;

public sealed class TypedCallTests : IAsyncLifetime, IDisposable
{
    private TestServer server = null!;
    private HeadroomClient client = null!;

    public async Task InitializeAsync() => client = (server = await TestServer.StartAsync(given: Given.Acme)).Client();

    public async Task DisposeAsync() => await server.DisposeAsync();

    public void Dispose() => client.Dispose();

    [Fact]
    public async Task A_refusal_is_a_value_that_names_the_limit()
    {
        var granted = await client.ClaimAsync("acme:web", "vm-1", "cpu", 8);
        var refused = await client.ClaimAsync("acme:web", "vm-2", "cpu", "2500m");

        Assert.Equal((201, "granted"), (granted.Status, granted.Value.Phase));
        Assert.False(refused.Succeeded);
        Assert.Equal((403, ProblemCodes.QuotaExceeded, "2.5"), (refused.Status, refused.Problem.Code, refused.Problem.Violations![0].Requested.Text));
        Assert.Same(refused.Problem, Assert.Throws<HeadroomException>(() => refused.Value).Problem);
    }

    [Fact]
    public async Task A_claim_is_read_changed_on_a_condition_reconciled_and_released()
    {
        var claim = new ClaimRequest { Resources = Given.Of("cpu", 2), Owner = "compute" };
        Assert.Equal(200, (await client.ClaimAsync("acme", "vm", claim, dryRun: true)).Status);
        Assert.Equal(404, (await client.GetClaimAsync("acme", "vm")).Status);
        await client.ClaimAsync("acme", "vm", claim);
        var read = await client.GetClaimAsync("acme", "vm");

        Assert.Equal(200, (await client.ClaimAsync("acme", "vm", claim with { Resources = Given.Of("cpu", 3) }, ifMatch: read.ETag)).Status);
        Assert.Equal(412, (await client.ReleaseAsync("acme", "vm", read.ETag)).Status);
        Assert.Equal(204, (await client.ReleaseAsync("acme", "vm")).Status);

        var existing = new Dictionary<string, ClaimContent> { ["found"] = claim };
        var reconciled = await client.ReconcileAsync("acme", new() { Owner = "compute", AsOf = (await client.WhoAmIAsync()).Value.Now, Claims = existing });
        Assert.Equal(["found"], reconciled.Value.Added);
    }

    [Fact]
    public async Task A_list_is_read_over_all_its_pages()
    {
        await Task.WhenAll(Enumerable.Range(0, 250).Select(i => client.ClaimAsync("acme:web", $"c{i:d3}", "cpu", "1m")));

        var claims = await client.ListClaimsAsync("acme", subtree: true, resource: "cpu").ToListAsync();

        Assert.Equal(Enumerable.Range(0, 250).Select(i => $"c{i:d3}"), claims.Select(claim => claim.Id));
        Assert.Equal(404, (await Assert.ThrowsAsync<HeadroomException>(async () => await client.ListClaimsAsync("nobody").ToListAsync())).Problem.Status);
    }

    [Fact]
    public async Task Definitions_are_reached_by_type_and_by_word()
    {
        Assert.Equal(201, (await client.PutDefinitionAsync(new ResourceDefinition { Name = "example.com/gpu", Type = "allocation" })).Status);
        await client.ApplyAsync(
            [new ScopeDefinition { Name = "globex" }, new OfferingDefinition { Name = "pool", Limits = [new() { Resource = "cpu", Value = 5 }] }]);
        await client.ApplyYamlAsync(Encoding.UTF8.GetBytes("kind: Scope\nname: acme:data"));

        Assert.Equal("allocation", (await client.GetDefinitionAsync<ResourceDefinition>("example.com/gpu")).Value.Type);
        Assert.IsType<GrantDefinition>((await client.GetDefinitionAsync("Grant", "contract", "acme")).Value);
        Assert.Equal("5", (await client.ListOfferingQuotasAsync("pool", "cpu").FirstAsync()).Limit.Text);
        Assert.Equal("globex:data", (await client.MoveAsync("acme:data", "globex")).Value.Name);
        Assert.Equal(["acme", "acme:web"], await client.ListDefinitionsAsync<ScopeDefinition>("acme").Select(scope => scope.Name).ToListAsync());
        Assert.All((await client.ApplyAsync((await client.ExportAsync()).Value)).Value.Changes, change => Assert.Equal("unchanged", change.Change));

        (await client.DeleteDefinitionAsync<GrantDefinition>("contract", "acme")).EnsureSuccess();
        Assert.Empty(await client.ListDefinitionsAsync("grant", "acme").ToListAsync());
    }

    [Fact]
    public async Task Every_kind_is_found_at_the_route_that_its_name_gives()
    {
        var kinds = typeof(Definition).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(Definition)) && !type.IsAbstract).ToList();

        Assert.Contains(typeof(ApprovalRuleDefinition), kinds);
        await Assert.AllAsync(kinds, async kind => Assert.All(
            await client.ListDefinitionsAsync(kind.Name[..^nameof(Definition).Length], kind.IsSubclassOf(typeof(ScopedDefinition)) ? "acme" : null)
                .ToListAsync(),
            definition => Assert.IsType(kind, definition)));
    }

    [Fact]
    public async Task A_request_for_more_is_withdrawn_declined_or_approved()
    {
        async Task<string> AskAsync() => (await client.RequestMoreAsync("acme", new() { Resource = "cpu", Value = 20, Reason = "Launch" })).Value.Id;

        await client.WithdrawRequestAsync("acme", await AskAsync());
        var declined = await client.DeclineRequestAsync("acme", await AskAsync(), "Not yet");
        var id = await AskAsync();
        Assert.Equal(id, (await client.ListPendingRequestsAsync().SingleAsync()).Id);
        await client.ApproveRequestAsync("acme", id);

        Assert.Equal("Not yet", (await client.GetRequestAsync("acme", declined.Value.Id)).Value.Note);
        Assert.Single(await client.ListRequestsAsync("acme", "withdrawn").ToListAsync());
        await server.Quota("acme", "cpu").Has("{limit: 20}");
    }

    [Fact]
    public async Task Usage_shows_in_quotas_alerts_and_the_audit_until_its_period_ends()
    {
        await client.RecordUsageAsync("acme:web", "tokens", 9000, id: "first");

        Assert.True((await client.RecordUsageAsync("acme:web", "tokens", 9000, id: "first")).Value.Duplicate);
        Assert.Equal(31 * 86400, (await client.RecordUsageAsync("acme:web", "tokens", 2000)).Problem!.RetryAfterSeconds);
        Assert.Equal("1000", (await client.ListQuotasAsync("acme", "tokens").SingleAsync()).Available.Text);
        Assert.Equal("acme", (await client.ListAlertsAsync("acme", "quota.threshold").SingleAsync()).Scope);
        Assert.Equal(ProblemCodes.QuotaExceeded, (await client.ListAuditAsync("acme", "refused").SingleAsync()).Code);
        Assert.Contains(await client.ListAuditAsync(null).ToListAsync(), row => row.Subject == "tokens");

        await client.SetTestClockAsync(new(2026, 2, 1, 0, 0, 0, TimeSpan.Zero));
        Assert.Equal(201, (await client.RecordUsageAsync("acme:web", "tokens", 2000)).Status);
    }

    [Fact]
    public async Task A_subscription_switches_a_feature()
    {
        await server.Apply("[{kind: Scope, name: globex}, {kind: Plan, name: pro, limits: [{resource: exports, value: true}]}]").Is(200);
        var pro = new SubscriptionRequest { Plan = "pro", Status = "trialing" };

        Assert.True((await client.CheckFitAsync("globex", pro)).Value.Fits);
        await client.PutSubscriptionAsync("globex", pro);
        Assert.Equal("trialing", (await client.GetSubscriptionAsync("globex")).Value.Status);
        Assert.True((await client.GetFeatureAsync("globex", "exports")).Value.Enabled);

        await client.DeleteSubscriptionAsync("globex");
        Assert.Equal(new FeatureReply("exports", false), await client.ListFeaturesAsync("globex").SingleAsync());
    }

    [Fact]
    public async Task A_token_works_until_it_is_revoked()
    {
        var token = (await client.CreateTokenAsync(new() { Role = "viewer", Scope = "acme" })).Value;
        using var viewer = new HeadroomClient(server.Url, token.Token + "\n");

        Assert.Equal("viewer", (await viewer.WhoAmIAsync()).Value.Role);
        await client.RevokeTokenAsync((await client.ListTokensAsync().SingleAsync()).Id);
        Assert.Equal(ProblemCodes.Unauthenticated, (await viewer.WhoAmIAsync()).Problem!.Code);
    }

    [Fact]
    public async Task Any_route_can_be_called_by_its_path()
    {
        using var yaml = new StringContent("{kind: Scope, name: globex}", Encoding.UTF8, "application/yaml");

        Assert.Equal("created", (await client.SendAsync<ApplyReply>(HttpMethod.Post, "/v1/apply", yaml)).Value.Changes[0].Change);
        Assert.Equal("G", (await client.SendAsync<ScopeDefinition>(HttpMethod.Put, "/v1/scopes/globex", new { displayName = "G" })).Value.DisplayName);
        Assert.Equal("ok\n", (await client.SendAsync<string>(HttpMethod.Get, "/healthz")).Value);
        Assert.Equal(ProblemCodes.InternalError, (await client.SendAsync<CallerReply>(HttpMethod.Get, "/healthz")).Problem!.Code);
    }

    [Theory]
    [InlineData("..")]
    [InlineData("")]
    [InlineData("../../web")]
    public async Task An_id_never_reaches_another_route(string id)
    {
        Assert.Equal(400, (await client.ReleaseAsync("acme:web", id)).Status);
        await server.Get("acme:web").Is(200);
    }

    [Fact]
    public async Task An_id_never_becomes_a_query()
    {
        Assert.Equal(201, (await client.ClaimAsync("acme", "a?dryRun=true", "cpu", 1)).Status);
        Assert.Equal("a?dryRun=true", (await client.ListClaimsAsync("acme").SingleAsync()).Id);
    }
}
