namespace Headroom.Tests.Billing;

public class LockTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Resource, name: ips, type: allocation, defaults: {organization: 3}}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Tariff, name: vms, resource: vms, price: 2, per: hour}
        - {kind: Tariff, name: mails, resource: mails, price: 0.25}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    [SkippableTheory, BothStores]
    public async Task Racing_usage_spends_exactly_the_balance(StoreKind store)
    {
        await using var server = await PrepaidAsync(3, store);

        var answers = await Task.WhenAll(Enumerable.Range(0, 50).Select(i =>
            server.Post($"lab{(i % 3 == 0 ? ":vision" : "")}/usage", $"{{id: m{i}, resources: {{mails: 1}}}}")));

        Assert.Equal((12, 38), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 402)));
        await server.Get("lab/balance").Has("{balance: 0, locked: false}");
    }

    [SkippableTheory, BothStores]
    public async Task An_account_locks_the_second_it_runs_dry_alerts_once_and_unlocks_on_credit(StoreKind store)
    {
        await using var server = await PrepaidAsync(20, store);
        await server.Put("lab/account", "{pauseWhenLocked: true}").Has("{enforce: true}");
        await server.Put("lab:vision/claims/a", "{resources: {vms: 2}, owner: compute}").Is(201);

        await server.Clock("2026-01-01T07:00:00Z");
        await server.Get("lab/balance").Has("{balance: -8, locked: true}");
        await server.Put("lab/claims/unpriced", "{resources: {ips: 1}}").Is(402, "{code: credit_exhausted}");
        await server.Put("lab/claims/unpriced", "{resources: {ips: 4}}").Is(403, "{code: quota_exceeded}");
        await server.Put("lab:vision/claims/a", "{resources: {vms: 1}, owner: compute}").Is(200);
        await server.Put("lab/credits/second", "{amount: 100}").Is(201);

        await server.Put("lab/claims/unpriced", "{resources: {ips: 1}}").Is(201);
        await server.Get("lab/alerts").Has("""
            items:
              - {type: credit.low, time: 2026-01-01T04:00:01Z}
              - {type: credit.empty, time: 2026-01-01T05:00:01Z, actions: [pause], owners: [compute]}
              - {type: credit.restored, time: 2026-01-01T07:00:00Z}
            """);
    }

    [Fact]
    public async Task Growth_that_costs_money_needs_an_hour_of_all_allocations()
    {
        await using var server = await PrepaidAsync(6);

        await server.Put("lab/claims/a", "{resources: {vms: 2}}").Is(201);
        await server.Put("lab:vision/claims/b", "{resources: {vms: 1001m}}").Is(402);
        await server.Put("lab:vision/claims/b", "{resources: {vms: 1}}").Is(201);
        await server.Put("lab/claims/unpriced", "{resources: {ips: 1}}").Is(201);
    }

    [Fact]
    public async Task An_estimate_holds_money_until_it_is_settled_and_settling_always_passes()
    {
        await using var server = await PrepaidAsync(6);
        await server.Put("lab/claims/run", "{resources: {mails: 25}, ttlSeconds: 60}").Is(402);
        await server.Put("lab/claims/run", "{resources: {mails: 20}, ttlSeconds: 60}").Is(201);

        await server.Get("lab/balance").Has("{balance: 6, held: 5, available: 1}");
        await server.Post("lab/usage", "{id: m, resources: {mails: 5}}").Is(402);
        await server.Post("lab/claims/run/settle", "{resources: {mails: 40}}").Is(200);

        await server.Get("lab/balance").Has("{balance: -4, held: 0, locked: true}");
        await server.Post("lab/usage", "{id: m, resources: {mails: 4}, enforce: false}").Is(201);
    }

    [Fact]
    public async Task A_claim_that_waited_for_room_also_waits_for_credit()
    {
        await using var server = await PrepaidAsync(1);
        await WaitForCreditAsync(server);

        await server.Put("lab/credits/second", "{amount: 1}").Is(201);

        await server.Get("lab/claims/next").Has("{phase: granted}");
    }

    [Theory]
    [InlineData("price: 8, validTo: 2026-01-01T05:00:00Z", 2)]
    [InlineData("price: -1, validFrom: 2026-01-01T05:00:00Z", 1)]
    public async Task A_claim_that_waits_for_credit_gets_in_when_a_tariff_ends_or_a_discount_begins(string tariff, int credit)
    {
        await using var server = await PrepaidAsync(credit);
        await server.Put("/v1/tariffs/season", $"{{resource: vms, per: hour, {tariff}}}").Is(201);
        await WaitForCreditAsync(server);
        await server.RestartAsync();

        await server.Clock("2026-01-01T05:10:00Z");

        await server.Get("lab/alerts?type=claim.granted").Has("{items: [{claim: next, time: 2026-01-01T05:00:00Z}]}");
    }

    [Fact]
    public async Task A_claim_that_waits_for_credit_gets_in_when_a_longer_month_makes_its_hour_cheaper()
    {
        await using var server = await PrepaidAsync(1);
        await server.Put("/v1/tariffs/vms", "{resource: vms, price: 744, per: month}").Is(200);
        await server.Clock("2026-02-27T00:00:00Z");
        await WaitForCreditAsync(server);

        await server.Clock("2026-03-01T00:10:00Z");

        await server.Get("lab/alerts?type=claim.granted").Has("{items: [{claim: next, time: 2026-03-01T00:00:00Z}]}");
    }

    [Fact]
    public async Task A_claim_that_waits_for_credit_gets_in_when_an_earlier_period_is_corrected()
    {
        await using var server = await PrepaidAsync(2);
        await server.Post("lab/usage", "{id: m, resources: {mails: 4}}").Is(201);
        await server.Clock("2026-02-01T00:00:00Z");
        await WaitForCreditAsync(server);

        await server.Post("lab/usage", "{id: fix, resources: {mails: -4}, enforce: false, time: 2026-01-01T00:00:00Z}").Is(201);

        await server.Get("lab/claims/next").Has("{phase: granted}");
    }

    [Fact]
    public async Task A_claim_that_waits_for_credit_gets_in_when_another_takes_cheaper_labels()
    {
        await using var server = await PrepaidAsync(3);
        await server.Put("/v1/resources/vms", "{type: allocation, dimensions: [tier]}").Is(200);
        await server.Put("/v1/tariffs/spot", "{resource: vms, price: -1, per: hour, selector: {matchLabels: {tier: spot}}}").Is(201);
        await server.Put("lab/claims/other", "{resources: {vms: 1}}").Is(201);
        await WaitForCreditAsync(server);

        await server.Put("lab/claims/other", "{resources: {vms: 1}, labels: {tier: spot}}").Is(200);

        await server.Get("lab/claims/next").Has("{phase: granted}");
    }

    [Fact]
    public async Task An_admin_lowers_nothing_that_it_is_charged()
    {
        await using var server = await PrepaidAsync(1);
        var admin = await server.Token("admin", "lab");

        await server.Put("lab/credits/gift", "{amount: 500}", admin).Is(403);
        await server.Put("lab/account", "{enforce: null}", admin).Is(403);
        await server.Put("lab/account", "{pauseWhenLocked: false}", admin).Is(403);
        await server.Apply("{kind: Tariff, name: rebate, resource: vms, price: -2, per: hour}", admin).Is(403);

        await server.Put("lab/account", "{threshold: 9, email: accounts@example.org}", admin).Has("{enforce: true, threshold: 9}");
    }

    // A claim can begin to wait only for room. This one gets its room, and is left short of credit for one VM.
    private static async Task WaitForCreditAsync(TestServer server)
    {
        await server.Put("lab/claims/running", "{resources: {ips: 3}}").Is(201);
        await server.Put("lab/claims/next", "{resources: {ips: 1, vms: 1}, wait: true}").Is(202);
        await server.Delete("lab/claims/running").Is(204);
        await server.Get("lab/claims/next").Has("{phase: pending}");
    }

    private static async Task<TestServer> PrepaidAsync(int credit, StoreKind store = StoreKind.Sqlite)
    {
        var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/credits/first", $"{{amount: {credit}}}").Is(201);
        await server.Put("lab/account", "{enforce: true}").Is(200);
        return server;
    }
}
