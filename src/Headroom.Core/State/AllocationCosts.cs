using System.Numerics;
using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>
/// What allocations cost. They are charged by the whole second, at the tariffs with which that second ends, and a second's share of
/// a monthly price goes by the length of its month.
/// </summary>
public static class AllocationCosts
{
    private const int Hour = 3600;

    /// <summary>The full price of holding an amount from one time to another. It is also added by rate to any parts given.</summary>
    public static Cost OfAllocation(
        this Pricing pricing, string resource, PriceClass priceClass, Amount amount, Window window, List<CostPart>? parts = null)
    {
        Cost total = default;
        for (long second = window.Start.ToUnixTimeSeconds(), end = window.End.ToUnixTimeSeconds(); second < end;)
        {
            var (matched, rate, until) = pricing.RateAt(resource, priceClass, second);
            var held = (BigInteger)amount.Nanos * (Math.Min(until, end) - second);
            total += matched.IsPriced ? new(rate * held, Fraction.Of(held, Hour)) : default;
            parts?.AddRange(matched.Tariffs.Select(listed => pricing.PartOf(listed.Rates[0], held, second)));
            second = until;
        }

        return total;
    }

    /// <summary>What is taken off an organization's price, because the first of what it holds of a resource is free.</summary>
    public static Fraction OfIncluded(
        this Pricing pricing, string resource, Seq<PricedAmount> held, Window window, List<CostPart>? parts = null)
    {
        Fraction total = default;
        var start = Instant.Max(window.Start, pricing.IncludesSince(resource) ?? Times.Latest);
        for (long second = start.ToUnixTimeSeconds(), end = window.End.ToUnixTimeSeconds(); second < end;)
        {
            var (full, until, amounts) = (default(Fraction), end, new Dictionary<ListedTariff, Amount>());
            foreach (var each in held.Where(each => each.Resource == resource && each.Granted.IsPositive))
            {
                var (matched, rate, next) = pricing.RateAt(resource, each.Class, second);
                (full, until) = (full + (rate * each.Granted.Nanos), Math.Min(until, next));
                foreach (var listed in matched.Tariffs.Where(listed => listed.Tariff.Included.IsPositive))
                {
                    amounts[listed] = Amount.Min(amounts.GetValueOrDefault(listed) + each.Granted, listed.Tariff.Included);
                }
            }

            // With a discount the free part may be worth more than the whole, and the sum is never below zero.
            var (seconds, at) = (until - second, second);
            var free = amounts.Select(each => pricing.PartOf(each.Key.Rates[1], (BigInteger)each.Value.Nanos * seconds, at)).ToSeq();
            total += Fraction.Max(free.Total(), -(full * seconds));
            parts?.AddRange(free);
            second = until;
        }

        return total;
    }

    // The price of a billionth for one second, and the second until which that holds.
    private static (MatchedTariffs, Fraction Rate, long Until) RateAt(this Pricing pricing, string resource, PriceClass of, long second)
    {
        var matched = pricing.Match(resource, of, isAllocation: true, Instant.FromUnixTimeSeconds(second + 1) - Times.Tick);
        var (sum, until) = (default(Fraction), matched.Until.ToUnixTimeSeconds());
        foreach (var listed in matched.Tariffs)
        {
            sum += pricing.PerSecond(listed.Rates[0], second);
            until = listed.Tariff.Per == TariffPer.Month ? Math.Min(until, pricing.Months.At(second).Until) : until;
        }

        return (matched, Fraction.Max(sum, default), until);
    }

    private static Fraction PerSecond(this Pricing pricing, Rate rate, long second) =>
        Fraction.Of(rate.Price.Nanos, (BigInteger)rate.Unit.Nanos * (rate.Per == TariffPer.Hour ? Hour : pricing.Months.At(second).Length));

    private static CostPart PartOf(this Pricing pricing, Rate rate, BigInteger amountSeconds, long second) =>
        new(rate, Fraction.Of(amountSeconds, Hour), pricing.PerSecond(rate, second) * amountSeconds);
}
