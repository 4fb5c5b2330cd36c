using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>What one tariff would charge if no other applied, worked out by the code that does the charging.</summary>
public static class TariffQuote
{
    /// <summary>The cost of using an amount in one billing period, or of holding it for the tariff's hour or month.</summary>
    public static Money Of(Tariff tariff, Amount amount, Instant now)
    {
        if (tariff.Per is null)
        {
            return UsagePricing.OfWholePeriod(new(tariff, PriceList.NoSelector), amount).Floor;
        }

        var forAll = tariff with { Selector = null, Plans = [], ValidFrom = Times.Earliest, ValidTo = null };
        var prices = Map<PriceList>.Empty.With(tariff.Resource, new PriceList().Add(forAll));
        var pricing = new Pricing(Catalog.Empty with { Prices = prices }, new(DateTimeZone.Utc));
        var window = Periods.Around(now, tariff.Per == TariffPer.Hour ? PeriodKind.Hour : PeriodKind.Month, DateTimeZone.Utc);
        var full = pricing.OfAllocation(tariff.Resource, default, amount, window).Money;
        return (full + pricing.OfIncluded(tariff.Resource, [new(tariff.Resource, default, amount, default)], window)).Floor;
    }
}
