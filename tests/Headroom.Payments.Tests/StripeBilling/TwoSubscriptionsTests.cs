namespace Headroom.Payments.Tests.StripeBilling;

/// <summary>A first payment for pro is slow, the tenant buys yearly meanwhile, and then the first payment arrives.</summary>
public class TwoSubscriptionsTests
{
    [Fact]
    public async Task The_newer_applies_both_go_on_in_Stripe_and_the_trouble_is_told_once()
    {
        await using var shop = await Shop.OpenAsync();

        var (older, newer) = await PayTwiceAsync(shop);
        await shop.PassAsync(7);

        var trouble = (await OverviewAsync(shop)).Payer!.Trouble;
        Assert.Contains($"{newer} and {older}", trouble, StringComparison.Ordinal);
        var audit = (await shop.Server.Get("acme/audit").Is(200)).As<Page<AuditRow>>().Items;
        Assert.Equal(trouble, Assert.Single(audit, row => row.Action == "billing.trouble").Reason);
        Assert.Equal(["active", "active"], shop.Account.All("subscription").Select(each => each.Text("status")));
        await shop.Subscription().Has("{plan: yearly, status: active}");
        await shop.Cpu().Has("{limit: 16}");
        await shop.Post(Catalog.Subscription, "{plan: dev}").Is(409);

        using var staff = new FormClient(shop.Server);
        await staff.SignIn(TestServer.AdminToken).Is(303);
        Assert.Contains("href=\"/scopes/acme", (await staff.Get("/tenants?only=trouble").Is(200)).Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true, "yearly")]
    [InlineData(false, "pro")]
    public async Task When_either_ends_the_other_applies_and_the_trouble_is_over(bool olderEnds, string plan)
    {
        await using var shop = await Shop.OpenAsync();
        var (older, newer) = await PayTwiceAsync(shop);

        shop.Account.End(olderEnds ? older : newer);
        await shop.DeliverAsync();

        var overview = await OverviewAsync(shop);
        Assert.Equal((plan, "active"), (overview.Subscription!.Plan, overview.Subscription.Status));
        Assert.Equal(olderEnds ? newer : older, overview.Payer!.Subscription);
        Assert.Null(overview.Payer.Trouble);
    }

    [Fact]
    public async Task The_tenants_own_cancellation_reaches_only_the_one_that_applies()
    {
        await using var shop = await Shop.OpenAsync();
        var (older, newer) = await PayTwiceAsync(shop);

        await shop.Server.Delete(Catalog.Subscription, shop.Admin).Has("{data: {subscription: {plan: yearly, status: canceling}}}");

        Assert.True((bool)shop.Account[newer]["cancel_at_period_end"]!);
        Assert.False((bool)shop.Account[older]["cancel_at_period_end"]!);
    }

    private static async Task<(string Older, string Newer)> PayTwiceAsync(Shop shop)
    {
        var older = shop.Account.Complete(await shop.CheckoutAsync("{plan: pro}"), pays: false);
        var newer = await shop.SubscribeAsync("{plan: yearly}");
        shop.Account.Update(older, new { status = "active" });
        await shop.DeliverAsync();
        return (older, newer);
    }

    private static async Task<BillingOverview> OverviewAsync(Shop shop) =>
        (await shop.Server.Get(Catalog.Subscription, shop.Admin).Is(200)).As<BillingReply<BillingOverview>>().Data;
}
