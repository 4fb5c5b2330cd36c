namespace Headroom.Payments.Tests.StripeBilling;

/// <summary>The plan team has a trial until 15 January. It falls back to basic, which in turn falls back to free.</summary>
public class FallbackTests
{
    private const string Plans = """
        - {kind: Plan, name: basic, fallback: free, limits: [{resource: cpu, value: 3}]}
        - {kind: Plan, name: team, price: 31, trialDays: 14, fallback: basic, limits: [{resource: cpu, value: 8}]}
        - {kind: Plan, name: annual, price: 120, interval: year, cycle: month, credit: {amount: 10, carryUpTo: 100}}
        """;

    private const string TrialEnd = "2026-01-15T00:00:00Z";

    [Fact]
    public async Task Stripes_end_of_the_trial_is_announced_once_and_again_when_it_moves()
    {
        await using var shop = await OpenAsync();
        var subscription = await shop.SubscribeAsync("{plan: team}");
        await shop.Subscription().Has($"{{status: trialing, trialEndsAt: '{TrialEnd}'}}");

        await shop.PassAsync(12);
        shop.Account.Update(subscription, new { trial_end = shop.Account.Now.AddDays(8).ToUnixTimeSeconds() });
        await shop.DeliverAsync();
        await shop.PassAsync(7);

        await shop.Alerts("trial.ending").Has("{items: [{time: '2026-01-12T00:00:00Z'}, {time: '2026-01-18T00:00:00Z'}]}");
    }

    [SkippableTheory, BothStores]
    public async Task A_trial_that_converts_keeps_its_plan_until_Stripe_is_read_even_without_an_event(StoreKind store)
    {
        await using var shop = await OpenAsync(store);
        var subscription = await shop.SubscribeAsync("{plan: team}");

        await shop.GoToAsync("01-15T00:30:00");
        await shop.Cpu().Has("{limit: 8}");
        shop.Account.Update(subscription, new { status = "active" });
        await shop.GoToAsync("01-15T01:00:00");

        await shop.Subscription().Has("{plan: team, status: active, trialEndsAt: null}");
        await shop.Alerts("subscription.changed").Has("{items: [{status: trialing}, {status: active, plan: team}]}");
    }

    [Theory, InlineData("canceled"), InlineData("unpaid"), InlineData("paused")]
    public async Task An_ended_subscription_moves_to_the_fallback_once_and_the_tenant_can_check_out_again(string status)
    {
        await using var shop = await OpenAsync();
        var subscription = await shop.SubscribeAsync("{plan: team, addons: [{id: turbo}]}");
        await shop.PassAsync(5);

        shop.Account.Update(subscription, new { status });
        await shop.DeliverAsync();
        await shop.PassAsync(10);
        shop.Account.End(subscription);
        await shop.DeliverAsync();

        await shop.Subscription().Has("{plan: basic, status: active, addons: [], anchor: '2026-01-06T00:00:00Z'}");
        await shop.SubscribeAsync();
        await shop.Subscription().Has("{plan: pro, status: active}");
    }

    [Fact]
    public async Task Paying_an_unpaid_subscription_brings_its_plan_back()
    {
        await using var shop = await OpenAsync();
        var subscription = await shop.SubscribeAsync("{plan: team, addons: [{id: turbo}]}");
        shop.Account.FailPayment(subscription);
        shop.Account.Update(subscription, new { status = "unpaid" });
        await shop.DeliverAsync();
        await shop.Cpu().Has("{limit: 3}");

        shop.Account.Invoices.Pay(shop.LatestInvoice(subscription));
        await shop.DeliverAsync();

        await shop.Cpu().Has("{limit: 10}");
    }

    [Fact]
    public async Task A_canceled_trial_falls_back_at_its_end_and_Stripes_later_word_changes_nothing()
    {
        await using var shop = await OpenAsync();
        var subscription = await shop.SubscribeAsync("{plan: team}");
        await shop.Server.Delete(Catalog.Subscription, shop.Admin).Has("{data: {subscription: {status: canceling}}}");

        await shop.GoToAsync("01-15T02:00:00");
        await shop.Overview().Has("{data: {subscription: {plan: basic}, payer: {running: false}}}");
        shop.Account.Update(subscription, new { status = "active" });
        await shop.DeliverAsync();
        shop.Account.End(subscription);
        await shop.DeliverAsync();

        await shop.Subscription().Has($"{{plan: basic, status: active, anchor: '{TrialEnd}'}}");
        await shop.Alerts("subscription.changed").Has("{items: [{status: trialing}, {status: canceling}, {plan: basic}]}");
        await shop.Server.Get("acme/invoices").Has("{items: []}");
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task A_trial_that_is_canceled_for_a_later_time_is_free_only_until_its_own_end(bool stripeIsRead)
    {
        await using var shop = await OpenAsync();
        var subscription = await shop.SubscribeAsync("{plan: team}");
        shop.Account.Update(subscription, new { cancel_at = shop.Account.Now.AddDays(24).ToUnixTimeSeconds() });
        await shop.DeliverAsync();

        await shop.PassAsync(14);
        shop.Account.Update(subscription, new { status = "active" });
        shop.Stripe.IsDown = !stripeIsRead;
        await shop.DeliverAsync();
        await shop.Subscription().Has("{plan: team, status: canceling, trialEndsAt: null, changesAt: '2026-01-25T00:00:00Z'}");
        await shop.GoToAsync("02-25T00:00:00");

        await shop.Subscription().Has("{plan: basic, anchor: '2026-01-25T00:00:00Z'}");
        await shop.Server.Get("acme/invoices").Has($"{{items: [{{total: 10, due: 0, lines: [{{name: team, from: '{TrialEnd}'}}]}}]}}");
    }

    [Fact]
    public async Task A_trial_ends_by_itself_once_its_customer_is_unlinked()
    {
        await using var shop = await OpenAsync();
        await shop.SubscribeAsync("{plan: team}");
        shop.Account.Hide((await shop.PayerAsync()).Customer);

        await shop.Server.Delete("/api/billing/customer?organization=acme").Is(200);
        await shop.PassAsync(20);

        await shop.Subscription().Has($"{{plan: basic, anchor: '{TrialEnd}'}}");
    }

    [Fact]
    public async Task A_yearly_plan_with_a_monthly_cycle_gets_its_credit_once_a_month()
    {
        await using var shop = await OpenAsync();
        await shop.PassAsync(9);
        var subscription = await shop.SubscribeAsync("{plan: annual}");
        await shop.Subscription().Has("{periodEnd: '2026-02-10T00:00:00Z'}");

        shop.Account.FailPayment(subscription);
        await shop.DeliverAsync();
        shop.Account.Invoices.Pay(shop.LatestInvoice(subscription));
        await shop.DeliverAsync();
        await shop.Balance().Has("{balance: 10}");
        await shop.GoToAsync("03-10T00:00:00");

        await shop.Balance().Has("{balance: 30}");
        await shop.Server.Delete(Catalog.Subscription, shop.Admin).Has("{data: {subscription: {changesAt: '2027-01-10T00:00:00Z'}}}");
    }

    private static async Task<StripeFixture> OpenAsync(StoreKind store = StoreKind.Sqlite)
    {
        var shop = await StripeFixture.OpenAsync(store, synced: false);
        await shop.Server.Apply(Plans).Is(200);
        await shop.Server.Post("/api/billing/stripe/sync").Is(200);
        return shop;
    }
}
