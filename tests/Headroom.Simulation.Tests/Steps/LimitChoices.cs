namespace Headroom.Simulation.Tests.Steps;

/// <summary>Random limits, low enough to bind often.</summary>
internal sealed class LimitChoices(Dice dice, World world)
{
    // The first two are one selector in two spellings.
    private static readonly LabelSelector[] Selectors =
    [
        new() { MatchLabels = new Dictionary<string, string> { ["region"] = "north" } },
        Where("region", "In", "north"),
        Where("region", "In", "south", "north"),
        Where("size", "NotIn", "small"),
        Where("size", "Exists"),
        Where("region", "DoesNotExist") with { MatchLabels = new Dictionary<string, string> { ["size"] = "large" } },
    ];

    public List<LimitEntry> Any() => Of("cpu", "cpu", "memory", "memory", "tokens", "exports", "projects", "sso");

    /// <summary>Limits on some of these resources, and now and then on those that are counted.</summary>
    public List<LimitEntry> Of(params string[] resources) =>
    [
        .. dice.Some(30, resources).Append(dice.Pick(resources)).Concat(dice.Some(12, BudgetSteps.Counted.Where(world.IsCounted)))
            .Select(One).DistinctBy(LimitRules.KeyOf),
    ];

    public Quantity Value() => dice.Percent(6) ? Quantity.Unlimited : dice.Amount(30);

    public LabelSelector Selector() => dice.Pick(Selectors);

    private static LabelSelector Where(string key, string test, params string[] values) =>
        new() { MatchExpressions = [new() { Key = key, Operator = test, Values = values }] };

    private LimitEntry One(string resource) => resource switch
    {
        "sso" => new() { Resource = resource, Value = dice.Percent(65) },
        "projects" => new() { Resource = resource, Value = dice.Below(4) },
        _ => new()
        {
            Resource = resource,
            Value = resource == "hours" && dice.Percent(70) ? dice.Amount(3000) : Value(),
            Selector = dice.Percent(30) ? Selector() : null,
            Per = dice.Percent(20) ? dice.Pick<string[]>(["region"], ["size"], ["size", "region"]) : null,
        },
    };
}
