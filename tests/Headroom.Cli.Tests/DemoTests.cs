using System.Globalization;
using Headroom.Cli.Samples;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Billing;
using Headroom.Engine.Claims;
using Headroom.Engine.Limits;
using Headroom.Engine.Operations;
using Headroom.Engine.Policies;
using Headroom.Engine.Requests;
using Headroom.Engine.Timers;

namespace Headroom.Cli.Tests;

public class DemoTests
{
    [Theory]
    [InlineData("2026-03-01T00:10:00Z")]
    [InlineData("2026-08-27T15:30:00Z")]
    public async Task The_demo_ends_with_a_tenant_in_each_state_whatever_the_date(string today)
    {
        using var storage = new TestStorage();
        using var store = storage.Open();
        var end = DateTimeOffset.Parse(today, CultureInfo.InvariantCulture);

        Assert.True(await DemoPlatform.LoadAsync(store, new(), end));
        Assert.False(await DemoPlatform.LoadAsync(store, new(), end));

        await using var engine = new HeadroomEngine(store, new() { Clock = new TestClock(end) });
        async Task<T> Read<T>(Operation<T> operation) => (await engine.RunAsync(Credential.System, operation)).Value;
        var states = await Task.WhenAll(DemoTenant.All.Select(tenant => Read(PolicyOperations.Standing(tenant.Name))));
        Assert.Equal(
            [null, "active", "canceled", "canceling", "past_due", "suspended", "trialing"], states.Select(state => state.Subscription).Distinct().Order());
        Assert.Single(states, state => state.Locked);
        Assert.Contains("block-new", (await Read(PolicyOperations.Standing("meridian:tiles"))).Actions);
        Assert.InRange((await Read(AccountOperations.Balance("initech"))).RunsOutAt!.Value, end, end.AddDays(7));
        Assert.True((await Read(AccountOperations.Balance("acme"))).Balance.ToDecimal() > 0);
        Assert.InRange((await Read(InvoiceOperations.List("acme"))).Items.Count, 2, 3);
        Assert.Single((await Read(RequestOperations.Queue())).Items);
        Assert.Single((await Read(ClaimOperations.List("bluefern", default, new(Subtree: true, Phase: "pending")))).Items);
        Assert.Equal("0", (await Read(QuotaOperations.Meeting("bluefern", ["api-key=support-bot"], "model-spend"))).Items[1].Available.Text);
        Assert.InRange((await Read(QuotaOperations.List("bluefern:training", "gpu-hours"))).Items[0].Used.ToDecimal(), 0.1m, 3200);
        Assert.NotNull(await SampleData.ClaimsToTryAsync(engine));
    }
}
