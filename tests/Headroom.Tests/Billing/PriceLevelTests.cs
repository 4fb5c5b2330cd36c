namespace Headroom.Tests.Billing;

public class PriceLevelTests
{
    private const string Given = """
        - {kind: Tariff, name: deal, scope: studio, resource: mails, price: 1, selector: {matchLabels: {region: eu}}}
        - {kind: Resource, name: mails, type: metered, dimensions: [region]}
        - {kind: Resource, name: vms, type: allocation, dimensions: [region]}
        - {kind: Offering, name: cloud}
        - {kind: Plan, name: free, default: true}
        - {kind: Plan, name: team, trialDays: 1, fallback: free}
        - {kind: Tariff, name: mails, resource: mails, price: 7}
        - {kind: Tariff, name: mails-team, resource: mails, plans: [team], price: 4}
        - {kind: Tariff, name: mails-us, resource: mails, plans: [team], price: 1, selector: {matchLabels: {region: us}}}
        - {kind: Tariff, name: vms, resource: vms, price: 10, per: hour}
        - {kind: Tariff, name: vms-team, resource: vms, plans: [team], price: 6, per: hour}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: studio}
        """;

    [SkippableTheory, BothStores]
    public async Task The_most_specific_level_that_matches_replaces_the_others(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Post("studio/usage", "{id: a, resources: {mails: 1}, labels: {region: us}}").Is(201, "{cost: 7}");
        await server.Put("studio/subscription", "{plan: team}").Is(201);
        await server.RestartAsync();

        await server.Post("studio/usage", "{id: b, resources: {mails: 1}, labels: {region: us}}").Is(201, "{cost: 5}");
        await server.Post("studio/usage", "{id: c, resources: {mails: 1}, labels: {region: eu}}").Is(201, "{cost: 1}");
        await server.Post("lab/usage", "{id: a, resources: {mails: 1}, labels: {region: eu}}").Is(201, "{cost: 7}");
        await server.Get("studio/prices").Has("{items: [{name: deal, scope: studio}, {name: mails-team}, {name: mails-us}, {name: vms-team}]}");
        await server.Get("lab:vision/prices", await server.Token("viewer", "lab:vision")).Has("{items: [{name: mails}, {name: vms}]}");
    }

    [Fact]
    public async Task A_change_of_plan_changes_prices_from_that_second_and_late_usage_has_those_of_its_time()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 1}}").Is(201);
        await server.Clock("2026-01-01T02:00:00Z");
        await server.Put("lab/subscription", "{plan: team, status: trialing}").Is(201);
        await server.Get("lab/balance?at=2026-01-02T03:00:00Z").Has("{balance: -174}");
        await server.Clock("2026-01-02T03:00:00Z");

        await server.Get("lab/balance").Has("{balance: -174}");
        await server.Get("lab:vision/statement?from=2026-01-01T01:00:00Z&to=2026-01-01T03:00:00Z").Has("{total: 16}");
        await server.Post("lab/usage", "{id: a, resources: {mails: 1}, enforce: false, time: '2026-01-01T01:59:59Z'}").Is(201, "{cost: 7}");
        await server.Post("lab/usage", "{id: b, resources: {mails: 1}, enforce: false, time: '2026-01-01T02:00:00Z'}").Is(201, "{cost: 4}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_new_default_plan_reprices_only_what_comes_after_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/a", "{resources: {vms: 1}}").Is(201);
        await server.Clock("2026-01-01T02:00:00Z");

        await server.Apply("[{kind: Plan, name: team, default: true}, {kind: Plan, name: free}]").Is(200);
        await server.Clock("2026-01-01T03:00:00Z");

        await server.Get("lab/balance").Has("{balance: -26}");
    }

    [SkippableTheory, BothStores]
    public async Task An_own_tariff_reprices_running_claims_in_the_balance_and_in_every_policy(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("/v1/offerings/cloud/policies/all", "{watch: cost, threshold: 75, actions: [notify]}").Is(201);
        await server.Put("lab:vision/policies/own", "{watch: cost, threshold: 1000, actions: [notify]}").Is(201);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 1}, labels: {region: eu}, offering: cloud}").Is(201);
        await server.Put("lab:vision/claims/b", "{resources: {vms: 1}, offering: cloud}").Is(201);
        await server.Put("studio/claims/a", "{resources: {vms: 1}, offering: cloud}").Is(201);
        await server.Clock("2026-01-01T01:00:00Z");
        await server.Put("lab/tariffs/eu", "{resource: vms, price: 2, per: hour, selector: {matchLabels: {region: eu}}}").Is(201);
        await server.Clock("2026-01-01T02:00:00Z");
        await server.Put("lab/subscription", "{plan: team}").Is(201);
        await server.Put("studio/subscription", "{plan: team}").Is(201);
        await server.Clock("2026-01-01T03:00:00Z");
        await server.Delete("lab/tariffs/eu").Is(204);
        await server.Delete("lab:vision/claims/b").Is(204);
        await server.Clock("2026-01-01T04:00:00Z");

        // The offering's hours cost 30, 22, 14 and 12.
        await server.Get("lab/alerts?type=policy.fired").Has("{items: [{offering: cloud, time: '2026-01-01T03:45:01Z'}]}");
        await server.Get("lab/balance").Has("{balance: -46}");
        await server.Get("lab:vision/standing").Has("{policies: [{value: 46}]}");
        await server.Get("lab/tariffs/eu/history").Has("{items: [{validFrom: '2026-01-01T01:00:00Z', validTo: '2026-01-01T03:00:00Z'}]}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_moved_project_pays_its_new_organizations_prices_from_then_on()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("studio/tariffs/vms", "{resource: vms, included: 1, price: 3, per: hour}").Is(201);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 2}}").Is(201);
        await server.Clock("2026-01-01T01:00:00Z");

        await server.Post("lab:vision/move", "{parent: studio}").Is(200);
        await server.Clock("2026-01-01T02:00:00Z");

        await server.Get("lab/balance").Has("{balance: -20}");
        await server.Get("studio/balance").Has("{balance: -3}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task An_own_tariff_is_seen_only_by_its_organization_and_set_only_by_an_operator()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var (rival, owner) = (await server.Token("admin", "lab"), await server.Token("admin", "studio"));

        foreach (var path in new[] { "/v1/export", "/v1/tariffs", "/v1/tariffs/deal/history", "lab/prices", "lab/audit" })
        {
            Assert.DoesNotContain("deal", (await server.Get(path, rival).Is(200)).Text, StringComparison.Ordinal);
        }

        await server.Get("studio/prices", rival).Is(404);
        await server.Get("studio/tariffs", owner).Has("{items: [{name: deal}]}");
        await server.Delete("studio/tariffs/deal", owner).Is(403);
        await server.Apply("{kind: Tariff, name: mine, scope: studio, resource: mails, price: 0}", owner).Is(403);
        await server.Put("lab:vision/tariffs/mine", "{resource: mails, price: 0}").Is(400, "{field: scope}");
        await server.Put("lab/tariffs/mine", "{resource: mails, price: 0, plans: [team]}").Is(400, "{field: plans}");
    }

    [Fact]
    public async Task An_export_applies_again_without_a_change()
    {
        await using var server = await TestServer.StartAsync(given: Given + """

            - {kind: Tariff, name: steps, scope: lab, resource: mails, tiers: [{upTo: 5, flat: 1}, {price: 2}]}
            - {kind: Tariff, name: packs, resource: mails, included: 5, price: 2, unit: 10, package: true}
            - {kind: Plan, name: rich, interval: year, cycle: month, credit: {amount: 5, carryUpTo: 2}}
            """);
        var export = await server.Get("/v1/export").Is(200);

        var changes = (await server.Apply(export.Text).Is(200)).As<ApplyReply>().Changes;

        Assert.Equal(2, changes.Count(change => change is { Kind: "Tariff", Scope: not null }));
        Assert.All(changes, change => Assert.Equal("unchanged", change.Change));
    }

    [Fact]
    public async Task What_a_tariff_names_can_not_be_deleted_while_any_version_is_still_in_force()
    {
        await using var server = await TestServer.StartAsync(given: Given + """

            - {kind: Resource, name: faxes, type: metered}
            - {kind: Plan, name: old}
            - {kind: Tariff, name: faxes, scope: lab, resource: faxes, price: 1}
            - {kind: Tariff, name: old, resource: mails, plans: [old], price: 1}
            """);
        await server.Delete("/v1/resources/faxes").Is(409);
        await server.Put("/v1/tariffs/old", "{resource: mails, plans: [team], price: 1, validFrom: '2026-02-01T00:00:00Z'}").Is(200);
        await server.Delete("/v1/plans/old").Is(409, "{detail: 'Plan old is still in use: tariff old names it.'}");

        await server.Clock("2026-02-01T00:00:00Z");

        await server.Delete("/v1/plans/old").Is(204);
    }
}
