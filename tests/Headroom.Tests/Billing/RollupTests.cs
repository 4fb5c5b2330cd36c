using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Tests.Stores;

namespace Headroom.Tests.Billing;

public class RollupTests
{
    // Hours in Kathmandu turn at a quarter past the hour in UTC, and the billing periods turn at neither.
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [zone]}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Offering, name: metal}
        - {kind: Plan, name: daily, interval: 1d}
        - {kind: Tariff, name: cpu, resource: cpu, included: 2, price: 10, per: month}
        - {kind: Tariff, name: dear, resource: cpu, price: 0.07, per: hour, selector: {matchLabels: {zone: a}}, validFrom: '2026-01-01T05:10:00Z'}
        - {kind: Tariff, name: calls, resource: calls, price: 1, unit: 7}
        - {kind: Tariff, name: bulk, resource: calls, tiers: [{upTo: 20}, {price: 0.01, flat: 1}]}
        - {kind: Scope, name: acme, timeZone: Asia/Kathmandu}
        - {kind: Scope, name: "acme:web"}
        """;

    private static readonly DateTimeOffset Start = DateTimeOffset.Parse(TestServer.Start, null);
    private static readonly DateTimeOffset Turn = Start.AddMinutes(217).AddSeconds(3.5);

    [SkippableTheory]
    [InlineData(StoreKind.Sqlite, 1)]
    [InlineData(StoreKind.Sqlite, 2)]
    [InlineData(StoreKind.Postgres, 3)]
    public async Task Old_charges_become_few_sums_and_no_total_between_hours_or_periods_changes(StoreKind store, int seed)
    {
        await using var server = await TestServer.StartAsync(store, Given, new() { ["ChargeDetailDays"] = "30" });
        await server.Put("acme/subscription", $"{{plan: daily, anchor: '{Rfc3339.Format(Turn.AddDays(-1))}'}}").Is(201);
        await ActAsync(server, new Random(seed));
        await server.Clock("2026-01-30T00:00:00Z");
        var (before, rows) = (await TotalsAsync(server), Count(server, Charge.Log.Kind));
        Assert.Equal(0, Count(server, Charge.Hourly.Kind));

        await server.Clock("2026-01-31T04:00:00Z");
        Assert.InRange(Count(server, Charge.Log.Kind), 1, rows - 1);
        Assert.Equal(before, await TotalsAsync(server));
        await server.Clock("2026-02-02T00:00:00Z");

        Assert.Equal((0, true), (Count(server, Charge.Log.Kind), Count(server, Charge.Hourly.Kind) < rows));
        Assert.Equal(before, await TotalsAsync(server));
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
        var total = (await server.Get("acme/statement?from=2026-01-01T00:00:00Z").Is(200)).As<StatementReply>().Total.ToDecimal();
        await server.Put("acme/policies/all", "{watch: cost, period: total, threshold: 1M, actions: [notify]}").Is(201);
        Assert.Equal(total, (await server.Get("acme/standing").Is(200)).As<StandingReply>().Policies[0].Value.ToDecimal(), 7);
    }

    [SkippableTheory, BothStores]
    public async Task A_new_store_keeps_single_charges_for_90_days_and_alerts_for_400(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Post("acme/usage", "{id: a, resources: {calls: 7}}").Is(201);
        await server.Get("acme/alerts?type=credit.empty").Has("{items: [{}]}");

        await server.Clock("2026-03-31T23:00:00Z");
        Assert.Equal(1, Count(server, Charge.Log.Kind));
        await server.Clock("2026-04-01T01:00:00Z");
        Assert.Equal((0, 1), (Count(server, Charge.Log.Kind), Count(server, Charge.Hourly.Kind)));
        await server.Clock("2027-02-04T00:00:00Z");
        var alerts = Count(server, Alert.Log.Kind);
        await server.Get("acme/alerts?type=credit.empty").Has("{items: [{}]}");
        await server.Clock("2027-02-06T00:00:00Z");

        await server.Get("acme/alerts?type=credit.empty").Has("{items: []}");
        Assert.Equal(alerts - 1, Count(server, Alert.Log.Kind));
    }

    private static int Count(TestServer server, short kind) => server.Storage.All().Count(row => row.Key.Kind == kind);

    // Eight hours of claims, settlements, and usage that is punctual, late or a correction.
    private static async Task ActAsync(TestServer server, Random random)
    {
        await server.Put("acme:web/claims/long", "{resources: {cpu: 3}}").Is(201);
        for (var (step, now) = (0, Start); now < Start.AddHours(8); step++)
        {
            await server.Clock(Rfc3339.Format(now = now.AddSeconds(random.Next(1, 900)).AddMilliseconds(random.Next(1000))));
            var (scope, id) = (random.Next(2) == 0 ? "acme" : "acme:web", random.Next(3));
            var late = Rfc3339.Format(Start.AddSeconds(random.Next((int)(now - Start).TotalSeconds)));
            await server.Put($"{scope}/claims/{id}", $"{{resources: {{cpu: {random.Next(1, 9)}}}, labels: {{zone: {"ab"[step % 2]}}}, offering: metal}}");
            await server.Post($"{scope}/usage", $"{{id: late-{step}, resources: {{calls: {random.Next(-3, 50)}}}, enforce: false, time: '{late}'}}");
            await server.Put($"{scope}/claims/hold", "{resources: {calls: 1}, ttlSeconds: 60}").Is(201);
            await server.Post($"{scope}/claims/hold/settle", $"{{resources: {{calls: {step + 1}}}}}").Is(200);
            await server.Post($"{scope}/usage", $"{{id: now-{step}, resources: {{calls: 1}}}}").Is(201);
        }

        foreach (var claim in (await server.Get("acme/claims?subtree=true").Is(200)).As<Page<ClaimReply>>().Items)
        {
            await server.Delete($"{claim.Scope}/claims/{claim.Id}").Is(204);
        }
    }

    private static async Task<List<string>> TotalsAsync(TestServer server)
    {
        DateTimeOffset[] turns = [Start, Start.AddHours(1), Start.AddMinutes(135), Turn, Start.AddHours(5), Start.AddMinutes(375), Start.AddDays(1)];
        List<string> totals = [];
        foreach (var (from, to) in turns.Zip(turns[1..]).Append((Start, turns[^1])).Select(each => (Rfc3339.Format(each.Item1), Rfc3339.Format(each.Item2))))
        {
            totals.Add((await server.Get($"acme/statement?from={from}&to={to}&by=scope").Is(200)).Text);
            totals.Add((await server.Get($"acme:web/statement?from={from}&to={to}").Is(200)).Text);
        }

        return totals;
    }
}
