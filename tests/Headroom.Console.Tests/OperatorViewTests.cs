using System.Text.RegularExpressions;
using Headroom.WebConsole.Tenants;

namespace Headroom.WebConsole.Tests;

/// <summary>What the pages across tenants, the requests' cards and the audit log say.</summary>
public sealed class OperatorViewTests : IAsyncLifetime, IDisposable
{
    private TestServer server = null!;
    private FormClient staff = null!;

    public async Task InitializeAsync()
    {
        server = await TestServer.StartAsync(given: Given.Platform);
        staff = new(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
    }

    public Task DisposeAsync() => server.DisposeAsync().AsTask();

    public void Dispose() => staff.Dispose();

    [Fact]
    public async Task Tenants_are_found_by_e_mail_and_without_regard_to_accents_under_invariant_globalization()
    {
        Assert.True(AppContext.TryGetSwitch("System.Globalization.Invariant", out var isInvariant) && isInvariant);
        (string Name, string Sought)[] cases =
        [
            ("Crème Brûlée", "creme brulee"), ("Zoe", "ZOË"), ("Łódź Straße", "lodz strasse"), ("Nguyễn", "nguyen"), ("İzmir", "izmir"),
            ("Ørsted", "orsted"), ("Cafe\u0301 Noir", "café"), ("Αθήνας", "ΑΘΗΝΑΣ"), ("東京", "東"),
        ];
        await server.Apply(string.Concat(cases.Select((each, i) => $"- {{kind: Scope, name: t{i}, displayName: {each.Name}}}\n"))).Is(200);
        await server.Put("globex/account", "{email: Books@example.org, legalName: Société Globale}").Is(200);

        foreach (var (name, sought) in cases.Append(("globex", "books@EXAMPLE")).Append(("globex", "societe")))
        {
            Assert.StartsWith(name, Assert.Single(await RowsAsync($"/tenants?q={Uri.EscapeDataString(sought)}")), StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Revenue_counts_billed_subscriptions_by_the_month_at_the_price_in_force()
    {
        await server.Apply("""
            - {kind: Plan, name: annual, price: 1200, interval: year}
            - {kind: Scope, name: yearly}
            - {kind: Scope, name: trial}
            - {kind: Scope, name: gone}
            - {kind: Scope, name: free}
            """).Is(200);
        await server.Put("acme/subscription", "{plan: small, addons: [{id: boost, quantity: 2}]}").Is(201);
        await server.Put("globex/subscription", "{plan: small, status: past_due}").Is(201);
        await server.Put("yearly/subscription", "{plan: annual}").Is(201);
        await server.Put("trial/subscription", "{plan: small, status: trialing}").Is(201);
        await server.Put("gone/subscription", "{plan: small, status: canceled}").Is(201);
        await server.Post("acme/usage", "{id: january, resources: {calls: 1000}}").Is(201);
        await server.Clock("2026-02-10T00:00:00Z");
        await server.Post("acme/usage", "{id: february, resources: {calls: 500}}").Is(201);
        await server.Put("/v1/plans/small", "{price: 50, default: true}").Is(200);

        Assert.Equal(
            [
                "annual 1 0 1 €100.00 €0.00", "small 1 past due €0.50 of usage 5 1 2 €14.00 €0.50", "tiny 0 0 0 €0.00 €0.00",
                "February 2026 2 invoices €14.00 €1.00 €15.00",
            ],
            await RowsAsync("/revenue"));
        Assert.StartsWith("yearly", Assert.Single(await RowsAsync("/tenants?plan=annual")), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Invoices_are_listed_newest_first_searched_and_opened_after_their_tenant_is_deleted()
    {
        await server.Put("globex/account", "{legalName: Société Globale}").Is(200);
        await server.Put("acme/subscription", "{plan: small}").Is(201);
        await server.Put("globex/subscription", "{plan: tiny}").Is(201);
        await server.Clock("2026-02-15T00:00:00Z");
        await server.Delete("globex").Is(204);
        var last = (await server.Get("/v1/invoices")).As<Page<InvoiceReply>>().Items[^1].Number;

        Assert.Equal(["€0.50", "€1.00", "€5.00"], (await RowsAsync("/invoices")).Select(row => row.Split(' ')[^1]));
        Assert.Equal(2, (await RowsAsync("/invoices?q=societe&month=2026-02")).Count);
        Assert.Empty(await RowsAsync("/invoices?month=2026-01"));
        Assert.EndsWith("15 Feb 2026 €0.50 €0.50", Assert.Single(await RowsAsync($"/invoices?q={last}")), StringComparison.Ordinal);
        Assert.Contains("Société Globale", (await staff.Get($"/invoices/globex/{last}").Is(200)).Text, StringComparison.Ordinal);

        using var admin = new FormClient(server);
        await admin.SignIn(await server.Token("admin", "acme")).Is(303);
        await admin.Get($"/invoices/globex/{last}").Is(403);
    }

    [Fact]
    public async Task Refusals_are_folded_searched_and_left_out_after_a_week()
    {
        await server.Post("globex/usage", "{id: old, resources: {calls: 5000}}").Is(403);
        await server.Clock("2026-01-09T00:00:00Z");
        await server.Put("acme:web/claims/a", "{resources: {cpu: 9}}").Is(403);
        await server.Put("acme:web/claims/b", "{resources: {cpu: 9}}").Is(403);
        await server.Clock("2026-01-10T00:00:00Z");
        await server.Put("globex/account", "{enforce: true}").Is(200);
        await server.Post("globex/usage", "{id: unpaid, resources: {calls: 5}}").Is(402);

        Assert.Collection(await RowsAsync("/refusals"), row => Assert.Matches("^globex.*unpaid 1 ", row), row => Assert.Matches("^acme.*claim.put b 2 ", row));
        Assert.StartsWith("acme", Assert.Single(await RowsAsync("/refusals?q=CPU")), StringComparison.Ordinal);
        Assert.StartsWith("globex", Assert.Single(await RowsAsync("/refusals?cause=payment")), StringComparison.Ordinal);
    }

    [Fact]
    public async Task With_many_tenants_refusals_and_revenue_are_kept_until_they_are_refreshed()
    {
        await server.Apply(string.Concat(Enumerable.Range(0, Rankings.Few).Select(i => $"- {{kind: Scope, name: t{i}}}\n"))).Is(200);
        var revenue = await RowsAsync("/revenue");
        Assert.Empty(await RowsAsync("/refusals"));

        await server.Put("t7/claims/vm", "{resources: {cpu: 9}}").Is(403);
        await server.Put("t7/subscription", "{plan: tiny}").Is(201);

        Assert.Empty(await RowsAsync("/refusals"));
        Assert.Equal(revenue, await RowsAsync("/revenue"));
        Assert.Single(await RowsAsync("/refusals?afresh=1"));
        Assert.Equal("tiny 1 0 1 €1.00 €0.00", (await RowsAsync("/revenue?afresh=1"))[0]);
    }

    [Theory]
    [InlineData("resource: cpu, value: 20", "In use 6 of 8 cores 75% The increase, if all is used €89.28 more a month Tenant's usage this month €1.44")]
    [InlineData("resource: calls, value: 3000", "Used this period 400 of 1,000 40% The increase, if all is used €15.00 more this period")]
    [InlineData("resource: calls, value: unlimited", "40% Tenant's usage")]
    [InlineData("resource: sso, value: true", "A launch Tenant's usage")]
    public async Task A_requests_card_has_the_use_of_its_limit_and_the_cost_of_the_increase(string request, string card)
    {
        await server.Put("acme/tariffs/own", "{resource: calls, included: 1500, price: 0.01}").Is(201);
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 6}}").Is(201);
        await server.Post("acme:web/usage", "{id: a, resources: {calls: 400}}").Is(201);
        await server.Clock("2026-01-02T00:00:00Z");
        await server.Post("acme/requests", $"{{{request}, reason: A launch}}").Is(201);

        Assert.Contains(card, TextOf((await staff.Get("/requests").Is(200)).Text), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_audit_log_opens_on_changes_however_much_usage_came_after_them()
    {
        await server.Put("acme/credits/gift", "{amount: 5}").Is(201);
        var calls = Enumerable.Range(0, 60).Select(i => $"{{method: POST, path: /v1/scopes/acme/usage, body: {{id: u{i}, resources: {{calls: 1}}}}}}");
        await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", calls)}]}}").Is(200);
        await server.Put("acme/claims/vm", "{resources: {cpu: 9}}").Is(403);

        Assert.Contains("credit.put gift", (await RowsAsync("/scopes/acme/audit"))[0], StringComparison.Ordinal);
        Assert.Contains("usage.record u59", (await RowsAsync("/scopes/acme/audit?show=usage"))[0], StringComparison.Ordinal);
        Assert.Contains("claim.put vm", Assert.Single(await RowsAsync("/scopes/acme/audit?outcome=refused")), StringComparison.Ordinal);
        Assert.Equal(50, (await RowsAsync("/scopes/acme/audit?show=all")).Count);
    }

    [Fact]
    public async Task The_audit_log_describes_tokens_revoked_ones_too_to_those_who_may_list_them()
    {
        var own = await server.Post("/v1/tokens", "{role: admin, scope: acme, description: Deploy bot}").Is(201);
        var wide = await server.Post("/v1/tokens", "{role: app, description: Our back end}").Is(201);
        await server.Put("acme:one", "{}", own["token"]).Is(201);
        await server.Put("acme:two", "{}", wide["token"]).Is(201);
        using FormClient admin = new(server), viewer = new(server);
        await admin.SignIn(await server.Token("admin", "acme")).Is(303);
        await viewer.SignIn(await server.Token("viewer", "acme")).Is(303);
        async Task Check()
        {
            foreach (var (reader, seesOwn, seesWide) in new[] { (staff, true, true), (admin, true, false), (viewer, false, false) })
            {
                var text = TextOf((await reader.Get("/scopes/acme/audit").Is(200)).Text);
                Assert.Equal((seesOwn, seesWide), (text.Contains("acme:one by Deploy bot"), text.Contains("acme:two by Our back end")));
                Assert.Equal(seesOwn, text.Contains("token.create Deploy bot"));
            }
        }

        await Check();
        await server.Delete($"/v1/tokens/{own["id"]}").Is(204);
        await server.Delete($"/v1/tokens/{wide["id"]}").Is(204);
        await Check();
        Assert.Contains("token.revoke Our back end", (await RowsAsync("/audit"))[0], StringComparison.Ordinal);
    }

    private static string TextOf(string html) => Regex.Replace(html, @"(<[^>]*>|\s)+", " ").Trim();

    private async Task<List<string>> RowsAsync(string address) =>
    [
        .. Regex.Matches((await staff.Get(address).Is(200)).Text, "(?s)<tr>.*?</tr>")
            .Where(row => row.Value.Contains("<td"))
            .Select(row => TextOf(row.Value)),
    ];
}
