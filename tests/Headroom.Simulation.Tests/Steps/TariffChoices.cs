namespace Headroom.Simulation.Tests.Steps;

/// <summary>Random tariffs, with tiers low enough to be crossed often.</summary>
internal sealed class TariffChoices(Dice dice, World world)
{
    private readonly LimitChoices limits = new(dice, world);

    public TariffDefinition Any(string name)
    {
        var resource = dice.Pick("cpu", "cpu", "memory", "tokens", "tokens", "tokens", "exports");
        resource = world.IsCounted("points") && dice.Percent(8) ? "points" : resource;
        var per = resource is "cpu" or "memory" ? dice.Pick("hour", "month") : null;
        var tariff = new TariffDefinition
        {
            Name = name,
            Resource = resource,
            Per = per,
            Price = dice.Pick(1, 2, 0.7m, 0.000000013m, 0, -0.5m) * per switch { "hour" => 1, "month" => 100, _ => 3 },
            Unit = dice.Pick(1, 1, 3, 7),
            Selector = dice.Percent(40) ? limits.Selector() : null,
            ValidFrom = dice.Percent(30) ? world.Now.AddSeconds(dice.Pick(-5000, 45, 7000, 300_000)) : null,
            ValidTo = dice.Percent(20) ? world.Now.AddSeconds(dice.Pick(0, 900, 100_000, 2_000_000)) : null,
        };
        return dice.Percent(35) || tariff.Price.ToDecimal() < 0 ? tariff : per is not null ? tariff with { Included = Included() } : Tiered(tariff);
    }

    /// <summary>Sets a tariff in one of its forms that depend on the period's total.</summary>
    public TariffDefinition Tiered(TariffDefinition tariff) => dice.Below(4) switch
    {
        0 => tariff with { Included = Included() },
        1 => tariff with { Included = dice.Percent(60) ? Included() : default(Quantity?), Package = true },
        _ => tariff with { Price = default, Tiers = [.. dice.Some(60, 2.5m, 6, 15).Append(40).Select(upTo => Tier() with { UpTo = upTo }), Tier()] },
    };

    private Quantity Included() => dice.Pick(1, 2.5m, 4, 10);

    private TariffTier Tier() => new()
    {
        Price = dice.Percent(75) ? dice.Pick(0.1m, 1, 4) : default(Quantity?),
        Flat = dice.Percent(30) ? dice.Pick(0.5m, 5) : default(Quantity?),
    };
}
