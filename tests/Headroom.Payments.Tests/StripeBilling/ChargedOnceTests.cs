using Headroom.Server.StripeBilling;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Payments.Tests.StripeBilling;

/// <summary>A collection or a top-up of 30 is charged once, wherever the calls to Stripe break off.</summary>
public class ChargedOnceTests
{
    [Theory]
    [InlineData("/v1/invoices")]
    [InlineData("/v1/invoiceitems")]
    [InlineData("/finalize")]
    [InlineData("/pay")]
    [InlineData("/v1/payment_intents")]
    [InlineData("/confirm")]
    public async Task A_crash_after_any_write_charges_once_even_when_Stripe_has_forgotten_the_keys(string write)
    {
        await using var shop = await PaidUsage.OpenAsync();
        shop.Stripe.GoesDownAfter = write;
        await StartAsync(shop, isTopUp: write is "/v1/payment_intents" or "/confirm");
        Assert.True(shop.Stripe.IsDown);

        // By then the outbox has given its message up, too.
        await shop.Server.RestartAsync();
        await shop.GoToAsync("02-06T00:00:00");
        shop.Stripe.IsDown = false;
        await shop.GoToAsync("02-20T00:00:00");

        Assert.Equal([3000], shop.Account.Intents.Taken);
        await shop.Payments().Has("{items: [{status: paid, amount: 30}]}");
        await shop.Balance().Has("{balance: 0}");
    }

    [SkippableTheory]
    [InlineData(true, StoreKind.Sqlite)]
    [InlineData(false, StoreKind.Sqlite)]
    [InlineData(true, StoreKind.Postgres)]
    [InlineData(false, StoreKind.Postgres)]
    public async Task Replicas_that_send_one_payment_at_the_same_time_charge_once(bool isTopUp, StoreKind store)
    {
        await using var shop = await PaidUsage.OpenAsync(store);
        shop.Stripe.IsDown = true;
        await StartAsync(shop, isTopUp);
        var id = (await shop.Payments()).As<Page<PaymentReply>>().Items.Single().Id;

        shop.Stripe.IsDown = false;
        await Task.WhenAll(Enumerable.Range(0, 4).Select(i =>
            shop.Server.Replicas[i % shop.Server.Replicas.Count].Services.GetRequiredService<StripePaymentSender>().SendAsync("acme", id, default)));
        await shop.GoToAsync("02-02T00:00:00");

        Assert.Equal([3000], shop.Account.Intents.Taken);
        await shop.Payments().Has("{items: [{status: paid}]}");
        await shop.Balance().Has("{balance: 0}");
        await shop.Alerts("payment.failed").Has("{items: []}");
    }

    [Fact]
    public async Task A_payment_whose_outcome_is_hidden_by_a_wrong_key_is_not_started_again()
    {
        await using var shop = await PaidUsage.OpenAsync();
        var customer = (await shop.PayerAsync()).Customer;
        shop.Stripe.GoesDownAfter = "/confirm";
        await StartAsync(shop, isTopUp: true);

        shop.Account.Hide(customer);
        shop.Stripe.IsDown = false;
        await shop.GoToAsync("02-01T03:00:00");
        await shop.Payments().Has("{items: [{status: pending}]}");
        shop.Account.Hide(customer, hides: false);
        await shop.GoToAsync("02-02T00:00:00");

        Assert.Equal([3000], shop.Account.Intents.Taken);
        await shop.Balance().Has("{balance: 0}");
    }

    [Fact]
    public async Task The_collection_of_a_deleted_customer_is_given_up_and_not_charged_to_the_next()
    {
        await using var shop = await PaidUsage.OpenAsync();
        shop.Stripe.FailsWritesTo = "/pay";
        await StartAsync(shop, isTopUp: false);

        shop.Account.DeleteCustomer((await shop.PayerAsync()).Customer);
        shop.Stripe.FailsWritesTo = null;
        await shop.GoToAsync("02-02T00:00:00");
        shop.Account.Intents.Save(await shop.BecomeCustomerAsync());
        await shop.GoToAsync("03-01T00:00:00");

        Assert.Empty(shop.Account.Intents.Taken);
        await shop.Payments().Has("{items: [{status: void}]}");
        Assert.Contains("is void", (await shop.PayerAsync()).Trouble, StringComparison.Ordinal);
    }

    private static async Task StartAsync(StripeFixture shop, bool isTopUp)
    {
        await shop.SetAsync(isTopUp ? "{}" : "{collect: true}");
        await shop.UseAsync(30);
        await shop.GoToAsync("02-01T00:00:00");
        await shop.SetAsync(isTopUp ? "{topUp: {below: 0, amount: 30, monthlyMax: 300}}" : "{}");
    }
}
