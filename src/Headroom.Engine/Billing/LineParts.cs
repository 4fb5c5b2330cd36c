using Headroom.Core.Prices;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

/// <summary>The parts of a statement's or an invoice's line, as the API states them.</summary>
internal static class LineParts
{
    public static IReadOnlyList<CostPartRow>? Show(Seq<LinePart> parts) => parts.ShowAll(part => part.Rate is not { } rate
        ? new CostPartRow("other", part.Cost.Show())
        : new(rate.Kind.Word(), part.Cost.Show())
        {
            Tariff = rate.Tariff,
            Tier = rate.Tier,
            Above = rate.Above.IsZero ? default(Quantity?) : rate.Above.Show(),
            UpTo = rate.UpTo?.Show(),
            Quantity = part.Quantity.Show(),
            Price = rate.Price.Show(),
            Unit = rate.Unit.Show(),
            Per = rate.Per?.Word(),
            Flat = rate.Flat.IsZero ? default(Quantity?) : rate.Flat.Show(),
        });
}
