using Headroom.Payments.Tests.Fakes;
using Headroom.Tests.Notifications;

namespace Headroom.Payments.Tests.StripeBilling;

public class TopUpTests
{
    private const string Terms = "{topUp: {below: 10, amount: 25, monthlyMax: 60}}";

    [SkippableTheory, BothStores]
    public async Task The_card_of_a_credit_checkout_is_charged_once_when_the_balance_falls_below_the_level(StoreKind store)
    {
        await using var shop = await PaidUsage.OpenAsync(store, hasCard: false);
        shop.Account.Complete(await shop.CheckoutCreditAsync("30"));
        await shop.DeliverAsync();
        await shop.Server.Put("acme/account", Terms, shop.Admin).Has(Terms);

        await shop.UseAsync(20);
        Assert.Empty(shop.Account.Intents.Taken);
        await Task.WhenAll(Enumerable.Range(0, 16).Select(_ => shop.UseAsync(0.5m)));
        await shop.DeliverAsync();

        Assert.Equal([2500], shop.Account.Intents.Taken);
        await shop.Balance().Has("{balance: 27}");
        await shop.Payments().Has("{items: [{kind: top_up, status: paid, amount: 25, currency: EUR}]}");
        await shop.Terms().Has("{toppedUpThisMonth: 25}");
    }

    [Fact]
    public async Task A_running_claim_starts_a_top_up_on_the_second()
    {
        await using var shop = await OpenAsync(credit: 15);
        await shop.Server.Put("acme/claims/vm", "{resources: {cpu: 1}}").Is(201);

        await shop.GoToAsync("01-01T05:00:00");
        await shop.Payments().Has("{items: []}");
        await shop.GoToAsync("01-01T09:00:00");

        await shop.Payments().Has("{items: [{status: paid, createdAt: '2026-01-01T05:00:01Z'}]}");
        await shop.Balance().Has("{balance: 31}");
    }

    [Fact]
    public async Task Credit_that_lapses_starts_a_top_up()
    {
        await using var shop = await PaidUsage.OpenAsync();
        await shop.Server.Put("acme/credits/gift", "{amount: 50, expiresAt: '2026-01-05T12:00:00Z'}").Is(201);
        await shop.SetAsync(Terms);

        await shop.GoToAsync("01-09T00:00:00");

        await shop.Payments().Has("{items: [{status: paid, createdAt: '2026-01-05T12:00:00Z'}]}");
    }

    [Fact]
    public async Task Top_ups_repeat_up_to_the_maximum_and_go_on_when_the_organizations_month_turns()
    {
        await using var mail = new MailServer();
        await using var shop = await OpenAsync(more: mail.Settings);
        await shop.Server.Put("acme", "{timeZone: Asia/Tokyo}").Is(200);

        await shop.UseAsync(70);
        await shop.UseAsync(1);
        await shop.GoToAsync("01-31T14:59:59");
        Assert.Equal([2500, 2500], shop.Account.Intents.Taken);
        Assert.Single(mail.Inbox, each => each.To == "billing@acme.example" && each.Text.Contains("maximum of €60.00", StringComparison.Ordinal));

        await shop.GoToAsync("01-31T15:00:00");
        Assert.Equal([2500, 2500, 2500], shop.Account.Intents.Taken);
        await shop.Terms().Has("{toppedUpThisMonth: 25}");
    }

    [Fact]
    public async Task Neither_new_terms_nor_a_new_time_zone_forget_what_the_month_has_charged()
    {
        await using var shop = await OpenAsync();
        await shop.GoToAsync("02-01T01:00:00");
        await shop.UseAsync(500);

        await shop.SetAsync("{topUp: null}");
        await shop.Terms().Has("{topUp: null}");
        await shop.SetAsync(Terms);
        await shop.Server.Put("acme", "{timeZone: America/New_York}").Is(200);
        await shop.GoToAsync("02-02T00:00:00");
        Assert.Equal([2500, 2500], shop.Account.Intents.Taken);

        await shop.SetAsync("{topUp: {below: 10, amount: 10, monthlyMax: 60}}");
        Assert.Equal([2500, 2500, 1000], shop.Account.Intents.Taken);
    }

    [Theory]
    [InlineData(nameof(PaymentMethod.DeclinedCard), "Your card was declined.")]
    [InlineData(nameof(PaymentMethod.CardWith3DSecure), "The bank asks the cardholder to confirm the payment.")]
    public async Task A_decline_is_mailed_and_waits_an_hour_whatever_else_happens(string method, string reason)
    {
        await using var mail = new MailServer();
        await using var shop = await OpenAsync(more: mail.Settings);
        shop.Account.PaysBy = Enum.Parse<PaymentMethod>(method);

        await shop.UseAsync(15);
        await shop.DeliverAsync();
        shop.Account.PaysBy = PaymentMethod.Card;
        await shop.UseAsync(1);
        await shop.SetAsync("{topUp: null}");
        await shop.SetAsync(Terms);
        await shop.GoToAsync("01-01T00:59:59");
        Assert.Single(shop.Account.Intents.Tries);
        await shop.Terms().Has("{toppedUpThisMonth: 0, topUpRetryAt: '2026-01-01T01:00:00Z', trouble: null}");
        Assert.Equal("billing@acme.example", Assert.Single(mail.Inbox, each => each.Text.Contains(reason, StringComparison.Ordinal)).To);

        await shop.GoToAsync("01-01T01:00:00");
        await shop.Payments().Has($"{{items: [{{status: failed, reason: '{reason}'}}, {{status: paid}}]}}");
    }

    [Fact]
    public async Task A_card_that_keeps_being_declined_is_tried_only_once_a_day()
    {
        await using var shop = await OpenAsync();
        shop.Account.PaysBy = PaymentMethod.DeclinedCard;

        await shop.UseAsync(15);
        await shop.GoToAsync("01-03T00:00:00");

        Assert.Equal(7, shop.Account.Intents.Tries.Count);
        await shop.Terms().Has("{topUpRetryAt: '2026-01-03T05:00:00Z'}");
    }

    [Theory]
    [InlineData(false, "acme has no Stripe customer, and so no saved card.")]
    [InlineData(true, "No payment method is saved in Stripe.")]
    public async Task Without_a_card_the_top_up_fails_and_says_why(bool isCustomer, string reason)
    {
        await using var shop = await PaidUsage.OpenAsync(hasCard: false);
        await (isCustomer ? shop.BecomeCustomerAsync() : Task.CompletedTask);

        await shop.SetAsync(Terms);

        await shop.Payments().Has($"{{items: [{{status: failed, reason: '{reason}'}}]}}");
        await shop.Alerts("payment.failed").Has("{items: [{type: payment.failed}]}");
    }

    [Fact]
    public async Task The_default_card_is_charged_and_else_the_newest()
    {
        await using var shop = await OpenAsync();
        var customer = (await shop.PayerAsync()).Customer;
        var (older, newer) = (shop.Account.Intents.Save(customer), shop.Account.Intents.Save(customer));

        await shop.UseAsync(15);
        shop.Account[customer].With(new { invoice_settings = new { default_payment_method = older } });
        await shop.UseAsync(25);

        Assert.Equal([newer, older], shop.Account.Intents.Tries);
    }

    [Theory]
    [InlineData(true, "paid", 29)]
    [InlineData(false, "failed", 4)]
    public async Task No_top_up_starts_while_a_bank_debit_is_on_its_way(bool arrives, string status, int balance)
    {
        await using var shop = await OpenAsync();
        shop.Account.PaysBy = PaymentMethod.BankDebit;
        await shop.UseAsync(15);
        await shop.GoToAsync("01-04T00:00:00");
        await shop.UseAsync(1);
        await shop.Payments().Has("{items: [{status: processing}]}");

        var intent = shop.Account.All("payment_intent").Single().Text("id")!;
        _ = arrives ? shop.Account.Intents.Succeed(intent) : (object)shop.Account.Intents.Decline(intent, "insufficient_funds", "The debit bounced.");
        await shop.DeliverAsync();

        await shop.Payments().Has($"{{items: [{{status: {status}}}]}}");
        await shop.Balance().Has($"{{balance: {balance}}}");
    }

    [Theory]
    [InlineData("/v1/payment_intents", true)]
    [InlineData("/confirm", true)]
    [InlineData("/confirm", false)]
    public async Task A_top_up_that_is_no_longer_wanted_when_Stripe_is_back_is_not_charged(string down, bool switchesOff)
    {
        await using var shop = await OpenAsync();
        shop.Stripe.FailsWritesTo = down;
        await shop.UseAsync(15);

        await (switchesOff ? shop.SetAsync("{topUp: null}") : shop.CreditAsync(100));
        shop.Stripe.FailsWritesTo = null;
        await shop.GoToAsync("01-02T00:00:00");

        Assert.Empty(shop.Account.Intents.Tries);
        await shop.Payments().Has("{items: [{status: canceled}]}");
    }

    [Fact]
    public async Task A_top_up_that_an_outage_carries_into_the_next_month_counts_against_that_month()
    {
        await using var shop = await OpenAsync();
        await shop.GoToAsync("01-31T23:00:00");
        shop.Stripe.FailsWritesTo = "/confirm";
        await shop.UseAsync(500);
        await shop.GoToAsync("02-01T00:30:00");

        shop.Stripe.FailsWritesTo = null;
        await shop.GoToAsync("02-03T00:00:00");

        Assert.Equal([2500, 2500], shop.Account.Intents.Taken);
    }

    [Fact]
    public async Task A_refund_takes_the_credit_back_and_is_never_charged_straight_back()
    {
        await using var shop = await OpenAsync();
        await shop.UseAsync(15);

        shop.Account.Refund(shop.Account.Intents.LastCharge, 500);
        await shop.DeliverAsync();
        await shop.Balance().Has("{balance: 25}");
        await shop.Terms().Has("{topUp: {amount: 25}, toppedUpThisMonth: 25}");

        var dispute = shop.Account.Dispute(shop.Account.Intents.LastCharge, 2000);
        await shop.DeliverAsync();
        await shop.Balance().Has("{balance: 5}");
        await shop.Terms().Has("{topUp: null}");
        await shop.Alerts("topup.stopped").Has("{items: [{cause: refund}]}");

        shop.Account.CloseDispute(dispute, "won");
        await shop.DeliverAsync();
        await shop.Payments().Has("{items: [{status: paid, takenBack: 5}]}");
    }

    [Fact]
    public async Task A_collection_waits_for_a_top_up_and_takes_only_the_debt_that_is_left()
    {
        await using var shop = await OpenAsync();
        await shop.SetAsync("{collect: true}");
        shop.Account.PaysBy = PaymentMethod.BankDebit;
        await shop.UseAsync(60);
        await shop.GoToAsync("02-01T00:00:00");
        Assert.Empty(shop.Account.OneOff.All);

        shop.Account.PaysBy = PaymentMethod.Card;
        shop.Account.Intents.Succeed(shop.Account.All("payment_intent").Single().Text("id")!);
        await shop.DeliverAsync();

        await shop.Payments().Has("{items: [{kind: top_up, amount: 25}, {kind: collection, amount: 15}, {kind: top_up, amount: 25}]}");
        await shop.Balance().Has("{balance: 25}");
    }

    [Fact]
    public async Task A_top_up_that_pays_a_failed_collection_voids_its_invoice()
    {
        await using var shop = await PaidUsage.OpenAsync();
        await shop.SetAsync("{collect: true}");
        await shop.UseAsync(12);
        shop.Account.PaysBy = PaymentMethod.DeclinedCard;
        await shop.GoToAsync("02-01T00:00:00");

        shop.Account.PaysBy = PaymentMethod.Card;
        await shop.SetAsync(Terms);

        Assert.Equal("1200 void", shop.Account.OneOff.Summary);
        await shop.Balance().Has("{balance: 13}");
    }

    [Fact]
    public async Task Bad_terms_are_refused_with_their_field_and_change_nothing()
    {
        await using var shop = await OpenAsync();
        (string Given, string Field)[] faults =
        [
            ("{amount: 25, monthlyMax: 60}", "topUp.below"),
            ("{below: 10, amount: 25}", "topUp.monthlyMax"),
            ("{below: 10, amount: 25, monthlyMax: 60, dailyMax: 5}", "topUp.dailyMax"),
            ("{below: -1, amount: 25, monthlyMax: 60}", "topUp.below"),
            ("{below: null, amount: 25, monthlyMax: 60}", "topUp.below"),
            ("{below: 10, amount: lots, monthlyMax: 60}", "topUp.amount"),
            ("{below: 10, amount: [1], monthlyMax: 60}", "topUp.amount"),
            ("{below: 10, amount: 0, monthlyMax: 60}", "topUp.amount"),
            ("{below: 10, amount: 0.49, monthlyMax: 60}", "topUp.amount"),
            ("{below: 10, amount: 1.005, monthlyMax: 60}", "topUp.amount"),
            ("{below: 10, amount: 1000000, monthlyMax: 2000000}", "topUp.amount"),
            ("{below: 10, amount: 25, monthlyMax: 24}", "topUp.monthlyMax"),
            ("true", "topUp"),
        ];

        foreach (var (given, field) in faults)
        {
            await shop.Server.Put("acme/account", $"{{threshold: 1, topUp: {given}}}", shop.Admin).Is(400, $"{{field: {field}}}");
        }

        await shop.Server.Put("acme/account", "{topUp: null}", await shop.Server.Token("viewer", "acme")).Is(403);
        await shop.Terms().Has("{threshold: 4, topUp: {below: 10, amount: 25, monthlyMax: 60}}");
    }

    [Theory]
    [InlineData("none")]
    [InlineData("whmcs")]
    public async Task A_provider_that_cannot_charge_refuses_both_and_lets_them_be_cleared(string provider)
    {
        await using var server = await TestServer.StartAsync(
            given: Catalog.Given, settings: new() { ["BILLING_PROVIDER"] = provider, ["WHMCS_WEBHOOK_SECRET"] = new('s', 32) });

        await server.Put("acme/account", Terms).Is(409, "{field: topUp}");
        await server.Put("acme/account", "{collect: true}").Is(409, "{field: collect}");
        await server.Put("acme/account", "{collect: false, topUp: null}").Has("{collect: false, topUp: null}");
    }

    private static async Task<StripeFixture> OpenAsync(int credit = 20, Dictionary<string, string?>? more = null)
    {
        var shop = await PaidUsage.OpenAsync(more: more);
        await shop.CreditAsync(credit);
        await shop.SetAsync("{email: billing@acme.example}");
        await shop.SetAsync(Terms);
        return shop;
    }
}
