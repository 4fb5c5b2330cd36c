using System.Numerics;
using Headroom.Core.Payments;
using Headroom.Core.Values;

namespace Headroom.Server.StripeBilling;

/// <summary>Money as Stripe counts it: in cents, or whatever the currency's smallest unit is.</summary>
internal static class MinorUnits
{
    private const long Most = 99_999_999;

    public static Money ToMoney(long units, string currency) => new((BigInteger)units * NanosIn(currency));

    /// <summary>Refuses a sum that would have to be rounded.</summary>
    public static long From(Money money, string currency, string field)
    {
        var (units, rest) = BigInteger.DivRem(money.Nanos, NanosIn(currency));
        Invalid.ThrowIf(!rest.IsZero, field, $"{money} is not a multiple of {ToMoney(1, currency)} {currency}");
        Invalid.ThrowIf(units > Most, field, $"can be at most {ToMoney(Most, currency)} {currency}");
        return (long)units;
    }

    /// <summary>
    /// What Stripe can charge in a currency. Its true minimum goes by the currency that the account is paid out in, so it may be higher.
    /// </summary>
    public static ChargeLimits LimitsIn(string currency)
    {
        // Some currencies are counted in a finer unit than can be charged.
        var step = currency is "ISK" or "UGX" ? 100 : NanosIn(currency) == 1_000_000 ? 10 : 1;
        var least = currency switch
        {
            "GBP" => 30,
            "AED" or "MYR" or "PLN" or "RON" => 200,
            "DKK" => 250,
            "NOK" or "SEK" => 300,
            "HKD" => 400,
            "MXN" or "THB" => 1_000,
            "CZK" => 1_500,
            "HUF" => 17_500,
            _ => 50 * step,
        };
        return new(ToMoney(step, currency), ToMoney(least, currency), ToMoney(Most - (Most % step), currency));
    }

    private static long NanosIn(string currency) => currency switch
    {
        "BIF" or "CLP" or "DJF" or "GNF" or "JPY" or "KMF" or "KRW"
            or "MGA" or "PYG" or "RWF" or "VND" or "VUV" or "XAF" or "XOF" or "XPF" => 1_000_000_000,
        "BHD" or "JOD" or "KWD" or "OMR" or "TND" => 1_000_000,
        _ => 10_000_000,
    };
}
