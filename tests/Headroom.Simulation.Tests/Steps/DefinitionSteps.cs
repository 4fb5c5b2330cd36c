using Headroom.Engine.Definitions;

namespace Headroom.Simulation.Tests.Steps;

/// <summary>Edits of what all organizations share.</summary>
internal sealed class DefinitionSteps(Dice dice, World world, Theme theme)
{
    private static readonly string[] Resources = ["cpu", "memory", "tokens", "exports", "sso"];

    private readonly LimitChoices limits = new(dice, world);

    public static Outcome Store<T>(Dictionary<string, T> stored, string name, T value)
    {
        var status = stored.ContainsKey(name) ? 200 : 201;
        stored[name] = value;
        return new(status);
    }

    public IEnumerable<Step> OpeningResources() => Resources.Select(Resource);

    public IEnumerable<Step> OpeningOffers() =>
        [Offering(Script.SharedOffering), Offering("lane"), Plan("free"), Plan("pro"), Addon("boost"), Addon("extra")];

    public Step Next() => dice.Below(100) switch
    {
        < 20 => Resource(dice.Pick("cpu", "tokens", "sso")),
        < 45 => Offering(dice.Pick(Script.SharedOffering, "lane")),
        < 75 => Plan(dice.Pick("free", "pro", "suspended")),
        < 85 => Addon(dice.Pick("boost", "extra")),
        < 90 => Delete(Kinds.Offering, world.Offerings, "lane", () => world.Claims.Exists(claim => claim.Content.Offering == "lane")
            || world.Scopes.Exists(scope => scope.Grants.Values.Any(grant => grant.Offering == "lane"))),
        < 95 => Delete(Kinds.Plan, world.Plans, "pro", () => world.Scopes.Exists(scope => scope.Subscription?.Plan == "pro")
            || world.Tariffs.Latest.Values.Any(tariff => tariff.Plans?.Contains("pro") == true)),
        _ => Delete(Kinds.Addon, world.Addons, "extra", () =>
            world.Scopes.Exists(scope => scope.Subscription?.Addons.Any(addon => addon.Id == "extra") == true)),
    };

    private static Step Put<T>(Kind<T> kind, Dictionary<string, T> stored, T definition)
        where T : Definition =>
        Step.Of("define", definition, kind.Put(null, definition.Name!, definition), () => Store(stored, definition.Name!, definition));

    private static Step Delete<T, TStored>(Kind<T> kind, Dictionary<string, TStored> stored, string name, Func<bool> inUse)
        where T : Definition =>
        Step.Of($"undefine {name}", null, kind.Delete(null, name), () => inUse() ? Outcome.Conflict : stored.Remove(name) ? new(204) : Outcome.NotFound);

    private Step Resource(string name)
    {
        Quantity? Default(int chance) => !dice.Percent(chance) ? default(Quantity?) : name == "sso" ? dice.Percent(60) : limits.Value();
        return Put(Kinds.Resource, world.Resources, new()
        {
            Name = name,
            Type = name switch { "cpu" or "memory" => "allocation", "sso" => "feature", _ => "metered" },
            Dimensions = name == "sso" ? null : ["region", "size"],
            StrictLabels = name != "sso" && dice.Percent(25) ? true : null,
            Defaults = new(Default(50), Default(25)),
            Period = name switch { "tokens" => dice.Pick(null, "day", "day", "week", "total"), "exports" => "billing", _ => null },
            OnExceed = theme >= Theme.PriceLists ? "allow" : dice.Pick(null, null, null, null, "deny", "warn", "allow"),
            Overage = name == "memory" ? new(dice.Pick(20, 50, 100), dice.Pick(60, 3600, 90_000)) : null,
        });
    }

    private Step Offering(string name)
    {
        var definition = new OfferingDefinition
        {
            Name = name,
            Limits = name == Script.SharedOffering ? limits.Of("cpu", "cpu", "memory", "tokens", "exports") : null,
            PerOrganization = dice.Percent(60) ? limits.Of("cpu", "memory", "tokens", "exports") : null,
            OrderLimits = dice.Percent(40) ? [new("cpu", dice.Below(3), 3 + dice.Below(4))] : null,
        };
        return Step.Of("define", definition, Kinds.Offering.Put(null, name, definition), () =>
        {
            var offering = world.Offerings.GetValueOrDefault(name) ?? new(definition);
            offering.Definition = definition;
            return Store(world.Offerings, name, offering);
        });
    }

    private Step Plan(string name)
    {
        var entries = limits.Any();
        bool States(string resource) => entries.Exists(entry => entry.Resource == resource && entry is { Selector: null, Per: null });
        var mayExtend = name != "suspended" && States("cpu");
        var isMonthly = theme == Theme.PlanCredit;
        var interval = dice.Pick(null, "month", "year", isMonthly ? null : "7d");
        return Put(Kinds.Plan, world.Plans, new()
        {
            Name = name,
            Limits = entries,
            Interval = interval,
            Cycle = interval == "year" && (isMonthly || dice.Percent(50)) ? "month" : null,
            TrialDays = name != "suspended" && dice.Percent(50) ? dice.Pick(1, 5) : null,
            Fallback = name == "pro" && !isMonthly && dice.Percent(50) ? "free" : null,
            Credit = name == "suspended" ? null : Credit(),
            Default = name == "free" && dice.Percent(50),
            Overhead = mayExtend && dice.Percent(60) ? [new("cpu", dice.Pick(0.1m, 1, 2))] : null,
            Derived = mayExtend && !States("memory") ? [new("memory", "cpu", dice.Pick(0.5m, 1.5m, 2))] : null,
        });
    }

    private Step Addon(string name) => Put(Kinds.Addon, world.Addons, new() { Name = name, Limits = limits.Any(), Credit = Credit() });

    private ProductCredit? Credit() => theme == Theme.PlanCredit && dice.Percent(70)
        ? new(dice.Pick(2, 15.5m, 80, 600), dice.Percent(60) ? dice.Pick(1, 10, 100) : default(Quantity?))
        : null;
}
