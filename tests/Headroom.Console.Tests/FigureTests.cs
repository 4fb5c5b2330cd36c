using Headroom.Core.Records;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Views;
using Headroom.WebConsole.Tenants;

namespace Headroom.WebConsole.Tests;

public class FigureTests
{
    [Theory]
    [InlineData("999", "1000", 99)]
    [InlineData("1000", "1000", 100)]
    [InlineData("1001", "1000", 101)]
    [InlineData("0", "0", null)]
    [InlineData("1", "0", Utilization.Most)]
    [InlineData("5", "unlimited", null)]
    public void Pressure_is_100_only_at_the_limit(string used, string limit, int? percent) =>
        Assert.Equal(percent, Utilization.Of(Amount.Parse(used), Limit.Parse(limit)));

    [Theory]
    [InlineData("978.291666666", ">978.291<")]
    [InlineData("0.000277777", ">0.000277777<")]
    public async Task An_amount_above_one_is_shown_with_at_most_three_decimals(string used, string shown)
    {
        await using var server = await TestServer.StartAsync(given: "[{kind: Resource, name: work, type: metered}, {kind: Scope, name: acme}]");
        await server.Post("acme/usage", $"{{id: a, resources: {{work: '{used}'}}}}").Is(201);
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);

        Assert.Contains(shown, (await staff.Get("/scopes/acme").Is(200)).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Half_an_allowance_used_in_ten_days_runs_out_in_ten_more()
    {
        await using var server = await Given.BusyAsync();

        var outlook = (await server.Engine.RunAsync(Credential.System, ScopeViews.TrendOf("acme", "calls"))).Value.Projection!;

        Assert.Equal(("2026-02-21T00:00:00Z", Amount.Of(1400)), (outlook.FullAt.ToString(), outlook.End.Value));
    }

    [Fact]
    public async Task Each_point_of_the_balance_chart_is_the_balance_at_that_time()
    {
        await using var server = await Given.BusyAsync();

        var points = (await server.Engine.RunAsync(Credential.System, ScopeViews.Balances("acme", 30))).Value;

        Assert.Equal(32, points.Count);
        foreach (var point in points.SkipLast(2).Append(points[^1]))
        {
            await server.Get($"acme/balance?at={point.Time:yyyy-MM-dd'T'HH:mm:ss'Z'}").Has($"{{balance: {point.Balance}}}");
        }
    }

    [Fact]
    public async Task The_overview_finds_the_one_user_of_many_who_is_at_the_limit_and_asking_raises_only_theirs()
    {
        await using var server = await TestServer.StartAsync(given: """
            - {kind: Resource, name: calls, type: metered}
            - {kind: Resource, name: spend, type: metered, dimensions: [user], counts: [{resource: calls, weight: price}]}
            - {kind: Tariff, name: calls, resource: calls, price: 0.5}
            - {kind: Scope, name: acme}
            - {kind: Grant, scope: acme, name: each, limits: [{resource: spend, value: 5, per: [user]}]}
            """);
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
        async Task<string> Page(string path) => System.Net.WebUtility.HtmlDecode((await staff.Get(path).Is(200)).Text);
        Assert.Contains("€5.00 for each user", await Page("/scopes/acme"), StringComparison.Ordinal);
        foreach (var users in Enumerable.Range(0, 1500).Chunk(750))
        {
            var calls = users.Select(i =>
                $"{{method: POST, path: /v1/scopes/acme/usage, body: {{id: u{i}, resources: {{calls: 1}}, labels: {{user: u{i}}}}}}}");
            await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", calls)}]}}").Is(200);
        }

        await server.Post("acme/usage", "{id: all, resources: {calls: 10}, labels: {user: zoe}}").Is(201);
        await server.Post("acme/usage", "{id: more, resources: {calls: 11}, labels: {user: yan}}").Is(403);

        Assert.Contains("In acme, user zoe has reached a limit", await Page("/scopes/acme"), StringComparison.Ordinal);
        Assert.Contains("<code>user=u999</code>", await Page("/scopes/acme/resources/spend?label=user%3Du999"), StringComparison.Ordinal);
        var ask = System.Text.RegularExpressions.Regex.Match(await Page("/scopes/acme/requests"), "href=\"([^\"]*ask\\?[^\"]*)\"").Groups[1].Value;
        await staff.Submit(ask, "{form: ask, limit: 'spend for user=yan alone', value: 9, reason: A demo}").Is(303);
        await server.Get("/v1/requests").Has("{items: [{per: [user], for: {user: yan}, current: 5}]}");
        Assert.Contains("for user=yan alone", await Page("/requests"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("bytes", "24Gi", "24Gi")]
    [InlineData("B", "1536Mi", "1.5Gi")]
    [InlineData("bytes", "1073741825", "1073741825")]
    [InlineData("bytes", "9223372036854775807", "9223372036854775807")]
    public async Task A_refusal_offers_to_ask_for_exactly_what_was_needed(string unit, string needed, string offered)
    {
        await using var server = await TestServer.StartAsync(given: $$"""
            - {kind: Resource, name: disk, type: allocation, unit: {{unit}}, defaults: {organization: 1} }
            - {kind: Scope, name: acme}
            """);
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
        await server.Put("acme/claims/vm", $"{{resources: {{disk: '{needed}'}}}}").Is(403);

        var page = await staff.Get("/scopes/acme/requests").Is(200);

        Assert.Contains($"/scopes/acme/ask?resource=disk&value={offered}\"", page.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Pages_show_a_resource_that_comes_after_a_thousand_values_of_another()
    {
        await using var server = await TestServer.StartAsync(given: Given.Platform);
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
        await server.Put("acme/grants/more", "{limits: [{resource: cpu, value: 2000}]}").Is(201);
        await server.Put("acme:web/grants/each", "{limits: [{resource: cpu, value: 1, per: [region]}]}").Is(201);
        await server.Put("acme:web/claims/vm", "{resources: {example.com/memory: 3Gi}}").Is(201);
        var claims = Enumerable.Range(0, 1000)
            .Select(i => $"{{method: PUT, path: '/v1/scopes/acme:web/claims/c{i}', body: {{resources: {{cpu: 1}}, labels: {{region: r{i}}}}}}}");
        await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", claims)}]}}").Is(200);
        await server.Quota("acme", "cpu").Has("{used: 1000}");

        var page = await staff.Get("/scopes/acme/projects?resource=example.com/memory").Is(200);

        Assert.Equal(2, page.Text.Split(">3 GiB<").Length - 1);
        Assert.Contains("3 GiB", (await staff.Get("/scopes/acme:web").Is(200)).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Many_tenants_are_served_from_the_last_ranking_and_only_to_those_who_may_see_all()
    {
        var tenants = Enumerable.Range(0, Rankings.Few).Select(i => $"\n- {{kind: Scope, name: t{i:d3}}}");
        await using var server = await TestServer.StartAsync(given: Given.Platform + string.Concat(tenants));
        using FormClient staff = new(server), admin = new(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
        await admin.SignIn(await server.Token("admin", "acme")).Is(303);
        async Task<string> First(string query) => (await staff.Get("/tenants" + query).Is(200)).Text.Split("href=\"/scopes/")[1].Split('"')[0];

        await server.Put("t400/claims/vm", "{resources: {cpu: 7}}").Is(201);
        Assert.Equal("t400", await First(""));
        await server.Put("t300/claims/vm", "{resources: {cpu: 8}}").Is(201);
        Assert.Equal(["t400", "t123", "t300"], new[] { await First(""), await First("?q=T123"), await First("?afresh=1") });
        await admin.Get("/tenants").Is(403);
    }
}
