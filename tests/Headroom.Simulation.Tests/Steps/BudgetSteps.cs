using Headroom.Engine.Definitions;
using Headroom.Engine.Limits;

namespace Headroom.Simulation.Tests.Steps;

/// <summary>Counted resources, and the grants that come with budgets: reserves, exceptions for one value, and terms of an offering.</summary>
internal sealed class BudgetSteps(Dice dice, World world, ScopeSteps scopes)
{
    public static readonly string[] Counted = ["points", "spend", "hours"];

    private readonly LimitChoices limits = new(dice, world);
    private readonly TariffChoices tariffs = new(dice, world);

    public IEnumerable<Step> Opening() => Counted.Select(Resource);

    public Step NextDefinition() => Resource(dice.Pick(Counted));

    public Step Next(string path)
    {
        var organization = dice.Percent(95) ? path.Split(':')[0] : path;
        return dice.Below(100) switch
        {
            < 35 => Reserve(path),
            < 60 => scopes.Grant(dice.Pick(path, organization), "budget", new() { Limits = limits.Of(Counted) }),
            < 75 => scopes.Grant(path, dice.Pick("g1", "one"), new() { Mode = dice.Pick(null, "add", "cap"), Limits = Exceptions() }),
            < 88 => scopes.Grant(organization, dice.Pick("g2", "deal"), scopes.Timed(new()
            {
                Mode = dice.Pick(null, "add", "cap"),
                Offering = dice.Pick(Script.SharedOffering, "lane"),
                Limits = dice.Percent(20) ? Exceptions() : limits.Of("cpu", "memory", "tokens", "points"),
            })),
            _ => Meeting(path),
        };
    }

    /// <summary>Keeps the last room of an organization for a project, and has a sibling and then the project ask for it.</summary>
    public List<Step> Contest(ClaimSteps claims)
    {
        var (project, sibling) = (dice.Pick("ash:a", "ash:a:b", "ash:a:c"), dice.Pick("ash", "ash:b", "ash:a:c"));
        var used = world.Entries().Where(entry => entry.Resource == "cpu" && entry.Organization.Path == "ash").Sum(entry => entry.Amount + entry.Reserve);
        return
        [
            scopes.Grant("ash", "g1", new() { Mode = "cap", Limits = [new() { Resource = "cpu", Value = used + 6 }] }),
            scopes.Grant(project, "kept", new() { Mode = "reserve", Limits = [new() { Resource = "cpu", Value = used + 4 }] }),
            scopes.Grant(project, "kept", new() { Mode = "reserve", Limits = [new() { Resource = "cpu", Value = 4 }] }),
            .. new[] { sibling, sibling, project, project }.Select((path, index) => claims.Cpu(path, $"c{1 + index}", 1 + dice.Below(3), null)),
        ];
    }

    /// <summary>Has holds and usage meet at the edges of an organization's tiers, under a budget. Chance alone seldom does.</summary>
    public List<Step> Spending(ClaimSteps claims)
    {
        var path = dice.Pick(ScopeSteps.Organizations);
        var spent = world.Usage.Where(use => use.Resource == "spend" && use.Organization.Path == path).Sum(use => use.Amount);
        var plain = new TariffDefinition { Name = "t1", Resource = "tokens", Price = dice.Pick(0, 1), Selector = limits.Selector() };
        Step Put(TariffDefinition tariff) => Step.In(
            world, path, "tariff", tariff, Kinds.Tariff.Put(path, tariff.Name!, tariff), organization => organization.Tariffs.Put(world, tariff));

        return
        [
            .. dice.Some(40, Put(tariffs.Tiered(plain with { Name = "t0", Price = 2, Selector = limits.Selector() })), Put(plain)),
            scopes.Grant(path, "budget", new() { Limits = [new() { Resource = "spend", Value = Math.Max(spent, 0) + dice.Below(25) }] }),
            .. Enumerable.Range(0, 8).Select(_ => dice.Pick<Func<string, Step>>(claims.Estimate, claims.Estimate, claims.Record, claims.Settle)(path)),
            Meeting(path),
        ];
    }

    /// <summary>Tiers on the list, which the tariffs of plans and organizations replace for some labels.</summary>
    public Step ListPrice()
    {
        var tariff = tariffs.Tiered(new() { Name = "allowance", Resource = "tokens", Price = 2, Unit = 3 });
        return Step.Of("define", tariff, Kinds.Tariff.Put(null, tariff.Name!, tariff), () => world.Tariffs.Put(world, tariff));
    }

    public Step Meeting(string path)
    {
        var labels = dice.Some(65, ("region", dice.Pick("north", "south")), ("size", dice.Pick("small", "large"))).ToDictionary();
        var read = QuotaOperations.Meeting(path, [.. labels.Select(label => $"{label.Key}={label.Value}")], null);
        return Step.In(world, path, "labeled", labels, read, scope => world.Quotas(new(scope, null), labels)) with { OnlyReads = true };
    }

    private Step Reserve(string path) => scopes.Grant(path, dice.Pick("g3", "kept"), scopes.Timed(new()
    {
        Mode = "reserve",
        Limits = [.. dice.Pick<string[]>(["cpu"], ["memory"], ["cpu", "memory"]).Select(name => new LimitEntry { Resource = name, Value = dice.Amount(12) })],
    }));

    // Often beside the limit that they are exceptions to.
    private List<LimitEntry> Exceptions()
    {
        var each = new LimitEntry
        {
            Resource = dice.Pick(["cpu", "memory", "tokens", .. Counted]),
            Value = limits.Value(),
            Per = dice.Pick<string[]>(["region"], ["region"], ["size", "region"]),
        };
        return
        [
            .. dice.Some(60, each),
            .. dice.Some<string>(40, "south").Append("north")
                .Select(region => each with { Value = dice.Amount(12), For = new Dictionary<string, string> { ["region"] = region } }),
        ];
    }

    private Step Resource(string name)
    {
        ResourceCount Count(string source) => new()
        {
            Resource = source,
            Weight = dice.Pick(1, 1, 2, 0.1m),
            Unit = dice.Pick(1, 1, 3),
            Selector = dice.Percent(30) ? limits.Selector() : null,
        };
        ResourceCount Price(string source) => Count(source) with { Weight = new("price"), Unit = null };
        ResourceCount Hourly(string source) => Count(source) with { Per = "hour" };

        var definition = new ResourceDefinition
        {
            Name = name,
            Type = "metered",
            Dimensions = ["region", "size", .. dice.Some<string>(25, "zone")],
            StrictLabels = dice.Percent(20),
            Defaults = new(dice.Percent(40) ? 20 + dice.Below(name == "hours" ? 2000 : 100) : default(Quantity?)),
            OnExceed = dice.Pick(null, null, null, null, "warn"),

            // Hours are placed exactly only in periods that begin on the hour, which a fallback's billing period may not.
            Period = dice.Pick(null, "day", "day", "week", "total", name == "hours" ? "day" : "billing"),
            Counts = name switch
            {
                "points" => [Count("tokens"), .. dice.Some(50, "tokens", "exports").Select(Count)],
                "spend" => [Price("tokens"), .. dice.Some(70, dice.Percent(75) ? Price("exports") : Count("exports"))],
                _ => [Hourly("cpu"), .. dice.Some(40, "cpu", "memory").Select(Hourly), .. dice.Some<string>(20, "exports").Select(Count)],
            },
        };
        return Step.Of("define", definition, Kinds.Resource.Put(null, name, definition), () => DefinitionSteps.Store(world.Resources, name, definition));
    }
}
