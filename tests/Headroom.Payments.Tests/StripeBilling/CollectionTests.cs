using System.Globalization;
using Headroom.Payments.Tests.Fakes;
using Headroom.Tests.Notifications;

namespace Headroom.Payments.Tests.StripeBilling;

public class CollectionTests
{
    private const string February = "02-01T00:00:00";
    private const string March = "03-01T00:00:00";

    [SkippableTheory, BothStores]
    public async Task An_invoices_unpaid_usage_is_charged_once_and_becomes_credit(StoreKind store)
    {
        await using var shop = await OwingAsync(42, store);
        await shop.CreditAsync(12);

        await shop.GoToAsync(February);
        var events = shop.Account.TakeEvents();
        await shop.DeliverAsync([.. events, .. events]);
        await shop.GoToAsync(March);

        var (number, invoice) = ((string)(await shop.Server.Get("acme/invoices")).Json!["items"]![0]!["number"]!, shop.Account.OneOff.Last);
        Assert.Equal([3000], shop.Account.Intents.Taken);
        await shop.Payments().Has($"{{items: [{{kind: collection, status: paid, amount: 30, invoice: '{number}', providerId: {invoice}}}]}}");
        await shop.Server.Get($"acme/credits/stripe:{invoice}").Has("{amount: 30, note: Collected through Stripe}");
        await shop.Balance().Has("{balance: 0}");
        await shop.Terms().Has("{collect: true, carried: 0, threshold: 2.4, trouble: null}");
    }

    [Fact]
    public async Task Only_an_operator_switches_it_on_and_earlier_invoices_are_left_alone()
    {
        await using var shop = await PaidUsage.OpenAsync();
        await shop.Server.Put("acme/account", "{collect: true}", shop.Admin).Is(403);
        await shop.UseAsync(50);
        await shop.GoToAsync(February);
        Assert.Empty(shop.Account.OneOff.All);

        await shop.SetAsync("{collect: true}");
        await shop.Server.Put("acme/account", "{collect: false}", shop.Admin).Is(403);
        await shop.UseAsync(7);
        await shop.GoToAsync(March);

        Assert.Equal("700 paid", shop.Account.OneOff.Summary);
        await shop.Balance().Has("{balance: -50}");
    }

    [Fact]
    public async Task A_plans_price_is_not_collected_and_a_failed_collection_leaves_the_subscription_alone()
    {
        await using var shop = await OwingAsync(30, hasCard: false);
        await shop.Server.Post("/api/billing/stripe/sync").Is(200);
        await shop.SubscribeAsync();
        shop.Account.PaysBy = PaymentMethod.DeclinedCard;

        await shop.GoToAsync(February);
        shop.Account.PaysBy = PaymentMethod.Card;
        await shop.DeliverAsync();

        Assert.Equal("3000 open", shop.Account.OneOff.Summary);
        await shop.Subscription().Has("{plan: pro, status: active}");
        await shop.Post($"{Catalog.Subscription}/addons", "{id: turbo}").Is(200);
    }

    [Fact]
    public async Task Small_sums_and_parts_of_a_cent_are_carried_to_a_later_invoice()
    {
        await using var shop = await OwingAsync(0.304m);
        await shop.GoToAsync(February);
        await shop.Terms().Has("{carried: 0.304, trouble: null}");

        await shop.UseAsync(0.303m);
        await shop.GoToAsync(March);
        await shop.Terms().Has("{carried: 0.007}");
        await shop.UseAsync(1.003m);
        await shop.GoToAsync("04-01T00:00:00");

        Assert.Equal("60 paid, 101 paid", shop.Account.OneOff.Summary);
        await shop.Balance().Has("{balance: 0}");
    }

    [Theory]
    [InlineData("JPY", 120, "-0.756")]
    [InlineData("ISK", 12_000, "-0.756")]
    [InlineData("KWD", 120_750, "-0.006")]
    public async Task A_collection_is_rounded_down_to_what_the_currency_can_be_charged_in(string currency, long units, string left)
    {
        await using var shop = await OwingAsync(120.756m, more: new() { ["Currency"] = currency });

        await shop.GoToAsync(February);

        Assert.Equal([units], shop.Account.Intents.Taken);
        await shop.Balance().Has($"{{balance: {left}}}");
    }

    [Fact]
    public async Task A_debt_above_the_largest_charge_is_collected_in_parts()
    {
        await using var shop = await OwingAsync(1_000_010);

        await shop.GoToAsync(February);

        Assert.Equal([99_999_999, 1001], shop.Account.Intents.Taken);
    }

    [Theory]
    [InlineData(nameof(PaymentMethod.DeclinedCard), "Your card was declined.")]
    [InlineData(nameof(PaymentMethod.CardWith3DSecure), "The bank asks the cardholder to confirm the payment.")]
    [InlineData(null, "No payment method is saved in Stripe.")]
    public async Task A_failed_collection_is_trouble_and_mailed_until_it_is_paid_by_hand(string? method, string reason)
    {
        await using var mail = new MailServer();
        await using var shop = await OwingAsync(30, hasCard: method is not null, more: mail.Settings);
        await shop.BecomeCustomerAsync();
        await shop.SetAsync("{email: billing@acme.example}");
        shop.Account.PaysBy = Enum.Parse<PaymentMethod>(method ?? nameof(PaymentMethod.Card));

        await shop.GoToAsync(February);
        await shop.DeliverAsync();
        await shop.GoToAsync(March);

        var page = $"https://stripe.example/invoice/{shop.Account.OneOff.Last}";
        await shop.Payments().Has($"{{items: [{{status: failed, reason: '{reason}', paymentUrl: '{page}'}}]}}");
        Assert.EndsWith(reason, (await shop.PayerAsync()).Trouble, StringComparison.Ordinal);
        var told = mail.Inbox.Where(each => each.Text.Contains(reason, StringComparison.Ordinal)).OrderBy(each => each.To, StringComparer.Ordinal).ToList();
        Assert.Equal(["billing@acme.example", "ops@cloud.example"], told.Select(each => each.To));
        Assert.Matches($"(?s)€30.00.*{page}", told[0].Text);
        Assert.Equal(method is null ? 0 : 1, shop.Account.Intents.Tries.Count);

        shop.Account.OneOff.PayByHand(shop.Account.OneOff.Last);
        await shop.DeliverAsync();
        await shop.Payments().Has("{items: [{status: paid, reason: null, paymentUrl: null}]}");
        await shop.Balance().Has("{balance: 0}");
        Assert.Null((await shop.PayerAsync()).Trouble);
    }

    [Fact]
    public async Task Without_a_customer_it_is_trouble_in_the_console_and_is_charged_once_one_is_named()
    {
        await using var shop = await OwingAsync(30, hasCard: false);
        await shop.GoToAsync(February);
        using var browser = new FormClient(shop.Server);
        await browser.SignIn(TestServer.AdminToken).Is(303);
        Assert.Contains("has no Stripe customer", (await browser.Get("/scopes/acme/plan").Is(200)).Text, StringComparison.Ordinal);
        await shop.Troubles().Has("{items: [{type: billing.trouble}]}");

        var customer = shop.Account.Add("customer", "cus", new { name = "Acme" }).Text("id")!;
        shop.Account.Intents.Save(customer);
        await shop.Server.Put("/api/billing/customer?organization=acme", $"{{id: {customer}}}").Is(200);
        await shop.SettleAsync();

        Assert.Equal([3000], shop.Account.Intents.Taken);
        await shop.Terms().Has("{trouble: null}");
    }

    [Fact]
    public async Task Debt_that_never_reached_Stripe_is_tried_again_with_the_next_invoice()
    {
        await using var shop = await OwingAsync(30, hasCard: false);
        await shop.GoToAsync(February);
        shop.Account.Intents.Save(await shop.BecomeCustomerAsync());

        await shop.UseAsync(5);
        await shop.GoToAsync(March);

        Assert.Equal("3500 paid", shop.Account.OneOff.Summary);
    }

    [Theory]
    [InlineData(10, "3000 void, 2000 paid", 0)]
    [InlineData(45, "3000 void", 15)]
    public async Task Credit_that_pays_a_failed_collection_voids_it_and_only_the_rest_is_charged(int credit, string invoices, int balance)
    {
        await using var shop = await DeclinedAsync();

        await shop.CreditAsync(credit);

        Assert.Equal(invoices, shop.Account.OneOff.Summary);
        await shop.Balance().Has($"{{balance: {balance}}}");
        await shop.Terms().Has("{trouble: null, carried: 0}");
    }

    [Theory]
    [InlineData("/v1/invoices", "2000 paid")]
    [InlineData("/finalize", "3000 void, 2000 paid")]
    [InlineData("/pay", "3000 void, 2000 paid")]
    public async Task Debt_that_credit_pays_while_Stripe_is_down_is_not_collected(string down, string invoices)
    {
        await using var shop = await OwingAsync(30);
        shop.Stripe.FailsWritesTo = down;
        await shop.GoToAsync(February);

        await shop.CreditAsync(10);
        shop.Stripe.FailsWritesTo = null;
        await shop.GoToAsync("02-01T01:00:00");

        Assert.Equal(invoices, shop.Account.OneOff.Summary);
        await shop.Balance().Has("{balance: 0}");
    }

    [Fact]
    public async Task A_correction_lowers_what_is_collected_once()
    {
        await using var shop = await DeclinedAsync();

        await shop.Server.Post("acme/usage", "{id: fix, resources: {tokens: -10}, enforce: false, time: '2026-01-01T00:00:00Z'}").Is(201);
        await shop.SettleAsync();
        await shop.UseAsync(25);
        await shop.GoToAsync(March);

        Assert.Equal("3000 void, 2000 paid, 2500 paid", shop.Account.OneOff.Summary);
        await shop.Balance().Has("{balance: 0}");
    }

    [Fact]
    public async Task A_later_invoice_is_charged_by_itself_while_an_earlier_one_stays_open()
    {
        await using var shop = await DeclinedAsync();

        await shop.UseAsync(20);
        await shop.GoToAsync(March);

        Assert.Equal("3000 open, 2000 paid", shop.Account.OneOff.Summary);
        await shop.Balance().Has("{balance: -30}");
    }

    [Theory]
    [InlineData("void")]
    [InlineData("uncollectible")]
    public async Task A_collection_that_is_written_off_is_trouble_until_credit_pays_it_and_is_not_charged_again(string status)
    {
        await using var shop = await DeclinedAsync();
        Action<string> writeOff = status == "void" ? id => shop.Account.OneOff.Void(id) : shop.Account.OneOff.MarkUncollectible;
        writeOff(shop.Account.OneOff.Last);
        await shop.DeliverAsync();

        await shop.UseAsync(20);
        await shop.GoToAsync(March);
        Assert.Equal([2000], shop.Account.Intents.Taken);
        Assert.Contains($"is {status}", (await shop.PayerAsync()).Trouble, StringComparison.Ordinal);

        await shop.CreditAsync(30);
        await shop.DeliverAsync();
        await shop.Payments().Has($"{{items: [{{status: {status}}}, {{status: paid}}]}}");
        Assert.Null((await shop.PayerAsync()).Trouble);
    }

    [Fact]
    public async Task An_uncollectible_invoice_that_is_paid_after_all_becomes_credit()
    {
        await using var shop = await DeclinedAsync();
        shop.Account.OneOff.MarkUncollectible(shop.Account.OneOff.Last);
        await shop.DeliverAsync();

        shop.Account.OneOff.PayByHand(shop.Account.OneOff.Last);
        await shop.DeliverAsync();

        await shop.Balance().Has("{balance: 0}");
        await shop.Terms().Has("{trouble: null}");
    }

    [Fact]
    public async Task A_refund_or_dispute_takes_the_credit_back_and_that_debt_is_not_charged_again()
    {
        await using var shop = await OwingAsync(30);
        await shop.GoToAsync(February);

        shop.Account.Refund(shop.Account.Intents.LastCharge, 1000);
        shop.Account.Dispute(shop.Account.Intents.LastCharge, 500);
        await shop.DeliverAsync();
        await shop.UseAsync(4);
        await shop.GoToAsync(March);

        await shop.Payments().Has("{items: [{status: paid, amount: 30, takenBack: 15}, {status: paid, amount: 4}]}");
        await shop.Balance().Has("{balance: -15}");
    }

    [Theory]
    [InlineData(true, "paid", 0)]
    [InlineData(false, "failed", -30)]
    public async Task A_bank_debit_counts_when_it_arrives_even_if_no_event_comes(bool arrives, string status, int balance)
    {
        await using var shop = await OwingAsync(30);
        shop.Account.PaysBy = PaymentMethod.BankDebit;
        await shop.GoToAsync(February);
        await shop.Payments().Has("{items: [{status: processing}]}");
        await shop.Balance().Has("{balance: -30}");

        var intent = shop.Account.OneOff.IntentOf(shop.Account.OneOff.Last)!.Text("id")!;
        _ = arrives ? shop.Account.Intents.Succeed(intent) : (object)shop.Account.Intents.Decline(intent, "insufficient_funds", "The debit bounced.");
        await shop.GoToAsync("02-10T00:00:00");

        await shop.Payments().Has($"{{items: [{{status: {status}}}]}}");
        await shop.Balance().Has($"{{balance: {balance}}}");
    }

    [Fact]
    public async Task An_organization_is_not_deleted_or_unlinked_while_its_invoice_can_be_paid()
    {
        await using var shop = await DeclinedAsync();
        await shop.Server.Delete("acme:web").Is(204);
        await shop.Server.Delete("/api/billing/customer?organization=acme").Is(409);
        shop.Stripe.IsDown = true;
        await shop.CreditAsync(30);
        Assert.Contains("payment", (await shop.Server.Delete("acme").Is(409))["detail"], StringComparison.Ordinal);

        shop.Stripe.IsDown = false;
        await shop.GoToAsync("02-01T01:00:00");
        await shop.Server.Delete("acme").Is(204);
        await shop.Server.Put("acme").Is(201);
        await shop.DeliverAsync();

        Assert.Equal("3000 void", shop.Account.OneOff.Summary);
        await shop.Server.Get("acme/payments").Has("{items: []}");
    }

    [Fact]
    public async Task Switching_it_off_drops_what_has_not_been_charged()
    {
        await using var shop = await OwingAsync(30);
        shop.Stripe.FailsWritesTo = "/pay";
        await shop.GoToAsync(February);

        await shop.SetAsync("{collect: false}");
        shop.Stripe.FailsWritesTo = null;
        await shop.SetAsync("{collect: true}");
        await shop.GoToAsync(March);

        Assert.Equal("3000 void", shop.Account.OneOff.Summary);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3), InlineData(4)]
    public async Task Whatever_happens_no_debt_is_lost_and_no_collection_pays_more_than_is_owed(int seed)
    {
        await using var shop = await OwingAsync(30);
        var random = new Random(seed);
        async Task<decimal> BalanceAsync() => decimal.Parse((await shop.Balance())["balance"], CultureInfo.InvariantCulture);
        async Task CollectingAsync(Func<Task> step)
        {
            var before = shop.Account.Intents.Taken.Count();
            await step();
            Assert.True(shop.Account.Intents.Taken.Count() == before || await BalanceAsync() <= 0, shop.Account.OneOff.Summary);
        }

        Task PayOpenAsync(int most)
        {
            shop.Account.OneOff.All.Where(each => each.Text("status") == "open").Take(most).ToList()
                .ForEach(each => shop.Account.OneOff.PayByHand(each.Text("id")!));
            return shop.DeliverAsync();
        }

        for (var step = 0; step < 40; step++)
        {
            shop.Account.PaysBy = random.Next(2) == 0 ? PaymentMethod.Card : PaymentMethod.DeclinedCard;
            await CollectingAsync(random.Next(7) switch
            {
                0 or 1 => () => shop.UseAsync(random.Next(1, 40_000) / 1000m),
                2 => () => shop.CreditAsync(random.Next(1, 20)),
                3 => () => PayOpenAsync(1),
                _ => () => shop.PassAsync(16),
            });
        }

        shop.Account.PaysBy = PaymentMethod.Card;
        await CollectingAsync(() => shop.PassAsync(32));
        await CollectingAsync(() => PayOpenAsync(int.MaxValue));

        var balance = await BalanceAsync();
        Assert.True(balance > -0.5m, $"{balance} is left after {shop.Account.OneOff.Summary}");
        await shop.Terms().Has($"{{carried: {Math.Max(0, -balance).ToString(CultureInfo.InvariantCulture)}, trouble: null}}");
    }

    private static async Task<StripeFixture> OwingAsync(
        decimal debt, StoreKind store = StoreKind.Sqlite, bool hasCard = true, Dictionary<string, string?>? more = null)
    {
        var shop = await PaidUsage.OpenAsync(store, hasCard, more);
        await shop.SetAsync("{collect: true}");
        await shop.UseAsync(debt);
        return shop;
    }

    // January's 30 were declined, and the card works again.
    private static async Task<StripeFixture> DeclinedAsync()
    {
        var shop = await OwingAsync(30);
        shop.Account.PaysBy = PaymentMethod.DeclinedCard;
        await shop.GoToAsync(February);
        shop.Account.PaysBy = PaymentMethod.Card;
        return shop;
    }
}
