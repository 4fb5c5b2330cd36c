using System.Globalization;

namespace Headroom.Payments.Tests.StripeBilling;

/// <summary>An organization that pays for what it uses: a token costs 1, and a CPU costs 1 an hour.</summary>
internal static class PaidUsage
{
    private const string Prices = """
        - {kind: Resource, name: tokens, type: metered}
        - {kind: Tariff, name: tokens, resource: tokens, price: 1}
        - {kind: Tariff, name: cpu, resource: cpu, price: 1, per: hour}
        """;

    /// <summary>With <paramref name="hasCard"/> the organization is a customer with a saved card, and has no credit.</summary>
    public static async Task<StripeFixture> OpenAsync(StoreKind store = StoreKind.Sqlite, bool hasCard = true, Dictionary<string, string?>? more = null)
    {
        var shop = await StripeFixture.OpenAsync(store, synced: false, more);
        await shop.Server.Apply(Prices).Is(200);
        if (hasCard)
        {
            shop.Account.Intents.Save(await shop.BecomeCustomerAsync());
        }

        return shop;
    }

    public static async Task<string> BecomeCustomerAsync(this StripeFixture shop)
    {
        await shop.Post("/api/billing/customer-portal").Is(200);
        return (await shop.PayerAsync()).Customer;
    }

    public static async Task UseAsync(this StripeFixture shop, decimal tokens)
    {
        var amount = tokens.ToString(CultureInfo.InvariantCulture);
        await shop.Server.Post($"{shop.Organization}/usage", $"{{id: u{Guid.NewGuid():N}, resources: {{tokens: {amount}}}, enforce: false}}").Is(201);
        await shop.SettleAsync();
    }

    public static async Task CreditAsync(this StripeFixture shop, int amount)
    {
        await shop.Server.Put($"{shop.Organization}/credits/c{Guid.NewGuid():N}", $"{{amount: {amount}}}").Is(201);
        await shop.SettleAsync();
    }

    public static async Task SetAsync(this StripeFixture shop, string terms)
    {
        await shop.Server.Put($"{shop.Organization}/account", terms).Is(200);
        await shop.SettleAsync();
    }

    /// <summary>Moves both clocks to a time in 2026, such as <c>02-01T00:00:00</c>.</summary>
    public static async Task GoToAsync(this StripeFixture shop, string time)
    {
        shop.Account.PassUntil(DateTimeOffset.Parse($"2026-{time}Z", CultureInfo.InvariantCulture));
        await shop.Server.Clock($"2026-{time}Z");
        await shop.SettleAsync();
    }

    public static Task<Answer> Terms(this StripeFixture shop) => shop.Server.Get($"{shop.Organization}/account", shop.Admin);

    public static Task<Answer> Payments(this StripeFixture shop) => shop.Server.Get($"{shop.Organization}/payments", shop.Admin);

    public static Task<Answer> Alerts(this StripeFixture shop, string type) => shop.Server.Get($"{shop.Organization}/alerts?type={type}");
}
