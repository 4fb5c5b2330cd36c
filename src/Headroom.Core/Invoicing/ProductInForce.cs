using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Invoicing;

/// <summary>A plan or an add-on that is being billed, on terms that have not changed since a time.</summary>
/// <param name="Kind">Plan or add-on.</param>
/// <param name="Name">Its name.</param>
/// <param name="Quantity">How many of it.</param>
/// <param name="Price">Of one, for a whole interval.</param>
/// <param name="Interval">The plan's interval.</param>
/// <param name="Period">The whole interval that holds <paramref name="Since"/>.</param>
/// <param name="Since">From when it has yet to be billed.</param>
public sealed record ProductInForce(
    InvoiceLineKind Kind, string Name, int Quantity, Money Price, BillingInterval Interval, Window Period, Instant Since)
{
    public string? Description { get; init; }

    /// <summary>A payment provider collects its price.</summary>
    public bool IsCollected { get; init; }

    /// <summary>What it brings in a month, where a month is a twelfth of a year or 30 days.</summary>
    public Money MonthlyPrice() =>
        new(Interval.Months > 0 ? Price.Nanos * Quantity / Interval.Months : Price.Nanos * Quantity * 30 / Interval.Days);

    /// <summary>What the organization's subscription bills from this time on. A trial and a suspension bill nothing.</summary>
    internal static Seq<ProductInForce> Of(Organization organization, Instant time) => Of(organization, organization.Subscription, time);

    internal static Seq<ProductInForce> Of(Organization organization, Subscription? subscription, Instant time)
    {
        if (subscription is not { IsBilled: true })
        {
            return [];
        }

        var (catalog, paid) = (organization.Catalog, organization.FindPaidSubscription());
        var plan = catalog.Plans[subscription.Plan]!;
        var interval = organization.IntervalOf(plan);
        var period = (organization.CycleOf(subscription) with { Interval = interval }).Around(time);
        ProductInForce From(InvoiceLineKind kind, Product product, int quantity, bool isCollected) =>
            new(kind, product.Name, quantity, organization.PriceOf(product), interval, period, time)
            {
                Description = product.DisplayName,
                IsCollected = isCollected,
            };

        return
        [
            From(InvoiceLineKind.Plan, plan, 1, paid is not null),
            .. from addon in subscription.Addons
               select From(InvoiceLineKind.Addon, catalog.Addons[addon.Key]!, addon.Value, paid?.Addons.Has(addon.Key) == true),
        ];
    }

    internal bool IsSameProduct(ProductInForce other) => Kind == other.Kind && Name == other.Name;
}
