using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>
/// What a plan or an add-on cost until an edit. An organization that catches up late goes by it until the time of the edit,
/// so no invoice depends on how promptly the edit reached it.
/// </summary>
/// <param name="Name">The plan's or the add-on's name.</param>
/// <param name="Price">Its price.</param>
/// <param name="Interval">A plan's interval. An add-on has none.</param>
/// <param name="Until">When it was edited.</param>
/// <param name="Revision">The revision of the catalog that the edit made.</param>
public sealed record FormerPrice(string Name, Money Price, BillingInterval? Interval, Instant Until, long Revision)
{
    public BillingInterval? Cycle { get; init; }

    public RenewingCredit? Credit { get; init; }

    public bool IsOf(Product product) => product.Name == Name && product is Plan == Interval.HasValue;

    public bool IsOfAny(string plan, Map<int> addons) => Interval is null ? addons.Has(Name) : plan == Name;

    /// <summary>The catalog with the old price noted, if the edit changes it.</summary>
    internal static Catalog Note(Catalog catalog, Product? old, Product edited, Instant now)
    {
        FormerPrice Of(Product product) =>
            new(product.Name, product.Price ?? default, (product as Plan)?.Interval, now, catalog.Revision + 1)
            {
                Cycle = (product as Plan)?.Cycle,
                Credit = product.Credit,
            };
        return old is null || Of(old) == Of(edited) ? catalog : catalog with { FormerPrices = catalog.FormerPrices.Add(Of(old)) };
    }
}
