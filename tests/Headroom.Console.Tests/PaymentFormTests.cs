using Headroom.Payments.Tests.Fakes;
using Headroom.Payments.Tests.StripeBilling;

namespace Headroom.WebConsole.Tests;

/// <summary>The forms that take money, in the browser and against the fake Stripe.</summary>
public class PaymentFormTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Provider = "https://stripe.example/**";

    [SkippableFact]
    public async Task An_admin_sets_up_automatic_top_up_sees_its_payments_and_switches_it_off()
    {
        await using var shop = await PaidUsage.OpenAsync();
        await shop.CreditAsync(15);
        var admin = await OpenAsync(shop, "balance");
        await admin.Unfold("Set up automatic top-up");
        await admin.Enter("When the balance is below", "10");
        await admin.Enter("Credit to buy", "25");
        await admin.Enter("Monthly maximum", "20");
        await admin.Press("Save automatic top-up");
        await admin.RefusesAndKeeps("Monthly maximum: must be at least the amount, 25.", "Credit to buy", "25");

        await admin.Enter("Monthly maximum", "60");
        await admin.Press("Save automatic top-up");
        await admin.Shows("Automatic top-up is on.");
        await shop.UseAsync(6);
        await shop.DeliverAsync();
        shop.Account.PaysBy = PaymentMethod.DeclinedCard;
        await shop.UseAsync(25);
        await shop.DeliverAsync();
        await admin.ReloadAsync();

        Assert.Equal([2500], shop.Account.Intents.Taken);
        await admin.Shows("This month that has come to €25.00, of at most €60.00.");
        await admin.Shows("The last top-up failed.");
        await Expect(admin.GetByLabel("Automatic payments table").Locator("tbody tr")).ToContainTextAsync(["Your card was declined.", "Paid"]);
        Assert.Empty(await admin.AccessibilityFaults());

        await admin.Unfold("Switch off automatic top-up");
        await admin.Press("Switch off automatic top-up now");
        await admin.Shows("Automatic top-up is off.");
        Assert.Null((await shop.Terms()).As<AccountReply>().TopUp);
    }

    [SkippableFact]
    public async Task An_admin_buys_credit()
    {
        await using var shop = await StripeFixture.OpenAsync();
        var admin = await OpenAsync(shop, "balance");
        await admin.Unfold("Top up");
        await admin.Enter("Amount in EUR", "some");
        await admin.Press("Continue to payment");
        await admin.RefusesAndKeeps("some", "Amount in EUR", "some");

        await admin.Enter("Amount in EUR", "25");
        await admin.Press("Continue to payment");
        await PayAsync(shop, admin, "balance");

        await shop.Balance().Has("{balance: 25}");
    }

    [SkippableFact]
    public async Task An_admin_subscribes_changes_plan_cancels_resumes_and_opens_the_portal()
    {
        await using var shop = await StripeFixture.OpenAsync();
        var admin = await OpenAsync(shop, "plan");
        await admin.Press("Preview Pro");
        await admin.Press("Subscribe");
        await PayAsync(shop, admin, "plan");
        await shop.Server.Put("acme/claims/vm", "{resources: {cpu: 8}}").Is(201);

        await admin.Enter("Quantity of turbo", "1");
        await admin.Press("Preview dev");
        await admin.Press("Change plan");
        await admin.RefusesAndKeeps("would be over its limits", "Quantity of turbo", "1");
        await admin.GetByLabel("Go ahead").CheckAsync();
        await admin.Press("Change plan");
        await admin.Shows("The plan is changed.");

        await admin.Unfold("Cancel subscription");
        await admin.Press("Cancel subscription at the period's end");
        await admin.Shows("When the subscription ends, only minimal limits apply.");
        await shop.Subscription().Has("{plan: dev, status: canceling, addons: [{id: turbo}]}");
        await admin.Press("Keep the subscription");
        await admin.Shows("The subscription continues.");
        await shop.Subscription().Has("{status: active}");

        await admin.Press("Manage payment");
        await admin.WaitForURLAsync("https://stripe.example/portal");
    }

    private static async Task PayAsync(StripeFixture shop, IPage page, string back)
    {
        await page.WaitForURLAsync(Provider);
        var session = page.Url.Split('/')[^1];
        shop.Account.Complete(session);
        await page.GotoAsync($"/scopes/acme/{back}?session_id={session}");
        await page.Shows("The payment has arrived.");
    }

    // The browser itself answers for the provider's pages, so no request leaves it.
    private async Task<IPage> OpenAsync(StripeFixture shop, string address)
    {
        var page = await chromium.SignInAsync(shop.Server, shop.Admin);
        await page.RouteAsync(Provider, route => route.FulfillAsync(new() { Body = "The provider's page" }));
        await page.GotoAsync("/scopes/acme/" + address);
        return page;
    }
}
