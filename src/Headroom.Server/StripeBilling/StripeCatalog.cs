using Headroom.Core.Payments;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>The products and prices that stand for the plans and add-ons in Stripe.</summary>
internal sealed class StripeCatalog(StripeClient stripe)
{
    public async Task<string> IdOfAsync(StripePrice price) => price.GivenId ?? await FindAsync(price)
        ?? throw Conflict($"Stripe has no current price for {price.Label}. An operator must run \"headroom stripe sync\".");

    /// <summary>Makes what is missing. A price can't be changed, so a new amount is a new one, and subscribers keep the old.</summary>
    public async Task<IReadOnlyList<SyncedPrice>> SyncAsync(Seq<StripePrice> prices, bool dryRun)
    {
        List<SyncedPrice> synced = [];
        foreach (var price in prices.AsEnumerable())
        {
            var (id, change) = price.GivenId is { } given
                ? (await CheckAsync(price, given), Change.Unchanged)
                : await SyncAsync(price, dryRun);
            synced.Add(new(price.Label, price.Interval.ToString(), id, change.Word()));
        }

        return synced;
    }

    private static RefusedException Conflict(string detail) => Refusal.Conflict(detail).AsException();

    private static Dictionary<string, string> MetadataOf(StripePrice price) => new() { [StripeMetadata.Product] = price.Label };

    private async Task<string> CheckAsync(StripePrice price, string given) => (await stripe.V1.Prices.GetAsync(given).IfItExists())?.Id
        ?? throw Conflict($"Stripe has no price {Names.Quote(given)}, which is the stripe.priceId of {price.Label}.");

    private async Task<(string? Id, Change Change)> SyncAsync(StripePrice price, bool dryRun)
    {
        var wasStale = await SyncProductAsync(price, dryRun);
        if (await FindAsync(price) is { } id)
        {
            return (id, wasStale ? Change.Updated : Change.Unchanged);
        }

        return (dryRun ? null : await CreateAsync(price), Change.Created);
    }

    // True if Stripe had the product, but with other wording or archived.
    private async Task<bool> SyncProductAsync(StripePrice price, bool dryRun)
    {
        var name = price.Product.DisplayName ?? price.Product.Name;
        var description = price.Product.Description is { Length: > 0 } text ? text : null;
        var product = await stripe.V1.Products.GetAsync(price.ProductId).IfItExists();
        var isStale = product is not null && (product.Name, product.Description, product.Active) != (name, description, true);
        if (product is null && !dryRun)
        {
            await stripe.V1.Products.CreateAsync(
                new() { Id = price.ProductId, Name = name, Description = description, Metadata = MetadataOf(price) }, StripeWriter.Once());
        }
        else if (isStale && !dryRun)
        {
            await stripe.V1.Products.UpdateAsync(
                price.ProductId, new() { Name = name, Description = description ?? "", Active = true }, StripeWriter.Once());
        }

        return isStale;
    }

    private async Task<string> CreateAsync(StripePrice price)
    {
        var options = new PriceCreateOptions
        {
            Product = price.ProductId,
            Currency = price.Currency.ToLowerInvariant(),
            UnitAmount = price.Amount,
            Recurring = price.Interval switch
            {
                { Months: 12 } => new() { Interval = "year", IntervalCount = 1 },
                { Months: > 0 and var months } => new() { Interval = "month", IntervalCount = months },
                { Days: var days } => new() { Interval = "day", IntervalCount = days },
            },
            LookupKey = price.LookupKey,
            TransferLookupKey = true,
            Metadata = MetadataOf(price),
        };
        return (await stripe.V1.Prices.CreateAsync(options, StripeWriter.Once())).Id;
    }

    private async Task<string?> FindAsync(StripePrice price) =>
        (await stripe.V1.Prices.ListAsync(new() { LookupKeys = [price.LookupKey], Active = true })).FirstOrDefault()?.Id;
}
