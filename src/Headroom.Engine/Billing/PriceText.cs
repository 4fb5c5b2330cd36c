using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

/// <summary>Prices in words, for the console, the terminal and printed invoices.</summary>
/// <param name="symbol">Shown before each sum.</param>
/// <param name="unit">The resource's unit.</param>
public sealed class PriceText(string symbol, string? unit)
{
    /// <summary>A line for each of a tariff's rates.</summary>
    public IEnumerable<string> Of(TariffDefinition tariff)
    {
        if (tariff.Tiers is { } tiers)
        {
            return tiers.Select((tier, i) =>
                $"{Range(i == 0 ? default : tiers[i - 1].UpTo, tier.UpTo)}{Rate(tier.Price ?? 0, tariff.Unit, null, tier.Flat)}");
        }

        var rate = Rate(tariff.Price, tariff.Unit, tariff.Per, null) + (tariff.Package == true ? ", or part of that" : "");
        return tariff.Included is { } included ? [$"{Figure(included)} included", $"then {rate}"] : [rate];
    }

    /// <summary>What a part of a statement's or an invoice's line was charged at, with the tariff's name.</summary>
    public string Of(CostPartRow part) => part.Price is null ? RateOf(part) : $"{part.Tariff}, {RateOf(part)}";

    /// <summary>The same without the tariff's name.</summary>
    public string RateOf(CostPartRow part) => part switch
    {
        { Price: null } => "Other charges and adjustments",
        { Kind: "included" } => $"{Figure(part.UpTo!.Value)} included",
        _ => Range(part.Above, part.UpTo) + Rate(part.Price.Value, part.Unit, part.Per, part.Flat)
            + (part.Kind == "package" ? ", or part of that" : ""),
    };

    private string Range(Quantity? above, Quantity? upTo) => (above, upTo) switch
    {
        ({ } from, { } to) => $"above {Figure(from)} and up to {Figure(to)}: ",
        ({ } from, null) => $"above {Figure(from)}: ",
        (null, { } to) => $"up to {Figure(to)}: ",
        _ => "",
    };

    private string Rate(Quantity price, Quantity? each, string? per, Quantity? flat)
    {
        var amount = each is { Text: not "1" } many ? $"per {Figure(many)}" : "each";
        var rate = $"{Sums.Exact(price, symbol)} {amount}{(per is null ? "" : $" per {per}")}";
        return (price.Text, flat) switch
        {
            ("0", null) => "free",
            ("0", { } fee) => $"{Sums.Exact(fee, symbol)} once",
            (_, { } fee) => $"{rate}, and {Sums.Exact(fee, symbol)} once",
            _ => rate,
        };
    }

    private string Figure(Quantity amount) =>
        Units.IsSize(unit) ? Units.Show(Amount.ParseTotal(amount.Text), unit) : Sums.Number(amount, 9);
}
