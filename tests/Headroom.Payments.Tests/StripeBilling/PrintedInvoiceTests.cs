namespace Headroom.Payments.Tests.StripeBilling;

public class PrintedInvoiceTests
{
    [Fact]
    public async Task An_invoice_says_what_the_provider_collects_so_that_nobody_pays_it_twice()
    {
        await using var shop = await PaidUsage.OpenAsync(hasCard: false);
        await shop.Server.Post("/api/billing/stripe/sync").Is(200);
        await shop.SubscribeAsync();
        await shop.SetAsync("{collect: true}");
        await shop.UseAsync(30);
        await shop.GoToAsync("02-01T00:00:00");
        await shop.SetAsync("{collect: false}");
        var invoice = (await shop.Server.Get("acme/invoices").Has("{items: [{due: 30, collectsUsage: true}]}")).As<Page<InvoiceReply>>().Items[0];

        var page = (await shop.Server.Get($"acme/invoices/{invoice.Number}?format=html").Is(200)).Text;

        Assert.Contains("Collected by the payment provider</th><td>-€49.50<", page, StringComparison.Ordinal);
        Assert.Contains("€30.00 for usage is charged to your saved payment method", page, StringComparison.Ordinal);
    }
}
