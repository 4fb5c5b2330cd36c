using Headroom.Core.Payments;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>The products and prices that stand for the plans and add-ons in Stripe.</summary>
internal sealed class StripeCatalog(StripeClient stripe)
{
    public async Task<string> IdOfAsync(StripePrice price) => price.GivenId ?? await FindAsync(price)
        ?? throw Refusal.Conflict($"Stripe has no current price for {price.Label}. An operator must run \"headroom stripe sync\".").AsException();

    /// <summary>Makes what is missing. A price can't be changed, so a new amount is a new price, and subscribers keep the old one.</summary>
    public async Task<IReadOnlyList<SyncedPrice>> SyncAsync(Seq<StripePrice> prices, bool dryRun)
    {
        List<SyncedPrice> synced = [];
        foreach (var price in prices.AsEnumerable())
        {
            var (id, change) = price.GivenId is { } given ? (await CheckAsync(price, given), Change.Unchanged) : await SyncAsync(price, dryRun);
            synced.Add(new(price.Label, price.Interval.ToString(), id, change.Word()));
        }

        return synced;
    }

    private async Task<string> CheckAsync(StripePrice price, string given) => (await stripe.V1.Prices.GetAsync(given).IfItExists())?.Id
        ?? throw Refusal.Conflict($"Stripe has no price {Names.Quote(given)}, which is the stripe.priceId of {price.Label}.").AsException();

    private async Task<(string? Id, Change Change)> SyncAsync(StripePrice price, bool dryRun)
    {
        var (name, description) = (price.Product.DisplayName ?? price.Product.Name, price.Product.Description is { Length: > 0 } text ? text : null);
        Dictionary<string, string> metadata = new() { [StripeMetadata.Product] = price.Label };
        var product = await stripe.V1.Products.GetAsync(price.ProductId).IfItExists();
        var isStale = product is not null && (product.Name, product.Description, product.Active) != (name, description, true);
        var id = await FindAsync(price);
        var change = id is null ? Change.Created : isStale ? Change.Updated : Change.Unchanged;
        if (dryRun)
        {
            return (id, change);
        }

        if (product is null)
        {
            await stripe.V1.Products.CreateAsync(
                new() { Id = price.ProductId, Name = name, Description = description, Metadata = metadata }, StripeWriter.Once());
        }
        else if (isStale)
        {
            await stripe.V1.Products.UpdateAsync(price.ProductId, new() { Name = name, Description = description ?? "", Active = true }, StripeWriter.Once());
        }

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
            Metadata = metadata,
        };
        return (id ?? (await stripe.V1.Prices.CreateAsync(options, StripeWriter.Once())).Id, change);
    }

    private async Task<string?> FindAsync(StripePrice price) =>
        (await stripe.V1.Prices.ListAsync(new() { LookupKeys = [price.LookupKey], Active = true })).FirstOrDefault()?.Id;
}
