using Headroom.Engine.Claims;
using Headroom.Engine.Limits;
using Headroom.Engine.Plans;

namespace Headroom.Simulation.Tests.Steps;

/// <summary>Chooses what happens next. Names come from small pools, so that steps keep meeting what earlier ones left.</summary>
internal sealed class Script(Dice dice, World world, Theme theme, bool hasBudgets)
{
    /// <summary>The one offering whose limits span organizations.</summary>
    public const string SharedOffering = "pool";

    private readonly DefinitionSteps definitions = new(dice, world, theme);
    private readonly ScopeSteps scopes = new(dice, world, theme);
    private readonly MoneySteps? money = theme == Theme.Quotas ? null : new(dice, world, theme);

    public ClaimSteps Claims { get; } = new(dice, world);

    private BudgetSteps? Budgets => hasBudgets ? field ??= new(dice, world, scopes) : null;

    /// <summary>Each step is chosen once those before it have been taken, so that it can name what they made.</summary>
    public IEnumerable<Step> Opening() => new Func<IEnumerable<Step>>[]
    {
        definitions.OpeningResources, () => Budgets?.Opening() ?? [], definitions.OpeningOffers, scopes.Opening, () => money?.Opening() ?? [],
        () => money is not null && Budgets is not null ? [Budgets.ListPrice()] : [],
    }.SelectMany(part => part());

    public Step NextDefinition() => Budgets is not null && dice.Percent(15) ? Budgets.NextDefinition()
        : money is not null && dice.Percent(55) ? money.Tariff()
        : definitions.Next();

    public List<Step> NextBatch() => Budgets is not null && dice.Percent(7) ? Budgets.Contest(Claims)
        : Budgets is not null && money is not null && dice.Percent(12) ? Budgets.Spending(Claims)
        : dice.Percent(12) ? Claims.Contest(scopes)
        : [.. Enumerable.Range(0, 2 + dice.Below(10)).Select(_ => Next())];

    public Step Next()
    {
        var path = world.Scopes.Count == 0 || dice.Percent(1) ? "nowhere" : dice.Pick(world.Scopes).Path;
        if (Budgets is not null && dice.Percent(12))
        {
            return Budgets.Next(path);
        }

        if (theme >= Theme.PriceLists && dice.Percent(45))
        {
            return dice.Below(100) switch
            {
                < 42 => Claims.Record(path),
                < 50 => Claims.Correct(path),
                < 62 => Claims.Estimate(path),
                < 70 => Claims.Settle(path),
                < 85 => scopes.Subscribe(path.Split(':')[0]),
                _ => dice.Pick([.. Reads(path.Split(':')[0])]),
            };
        }

        return money is not null && dice.Percent(12) ? money.Next(path) : dice.Below(100) switch
        {
            < 32 => Claims.Put(path),
            < 45 => Claims.Release(path),
            < 48 => Claims.Reconcile(path),
            < 62 => Claims.Record(path),
            < 66 => Claims.Settle(path),
            < 77 => scopes.Grant(path),
            < 81 => scopes.Put(path),
            < 83 => scopes.Delete(path),
            < 87 => scopes.Move(path),
            < 91 => scopes.Subscribe(path.Split(':')[0]),
            _ => dice.Pick([.. Reads(path)]),
        };
    }

    /// <summary>Often the very second of an event, or the one before it.</summary>
    public DateTimeOffset NextTime() => dice.Below(100) switch
    {
        < 10 when theme >= Theme.PriceLists && world.PeriodOf(dice.Pick([.. world.Organizations, null]), "billing") is { End: var end }
            && end < world.Now.AddDays(32) => end.AddSeconds(dice.Pick(-1, 0, 0, 600)),
        < 35 => world.Now.AddSeconds(1 + dice.Below(120)),
        < 55 => world.Events().DefaultIfEmpty(world.Now.AddHours(1)).Min(),
        < 65 => world.Events().DefaultIfEmpty(world.Now.AddHours(1)).Min().AddSeconds(-1),
        < 88 => world.Now.AddMinutes(1 + dice.Below(600)),
        < 98 => world.Now.AddHours(1 + dice.Below(200)),
        _ => world.Now.AddDays(20 + dice.Below(20)),
    };

    public IEnumerable<Step> ReadEverything() =>
    [
        .. world.Scopes.SelectMany(scope => Reads(scope.Path)),
        .. world.Offerings.Select(each =>
            Step.Of($"quotas of {each.Key}", null, QuotaOperations.OfOffering(each.Key), () => world.Quotas(new(null, each.Value)))),
    ];

    private IEnumerable<Step> Reads(string path) => QuotaReads(path).Concat(money?.Reads(path) ?? []).Select(step => step with { OnlyReads = true });

    private IEnumerable<Step> QuotaReads(string path)
    {
        yield return Step.In(world, path, "quotas", null, QuotaOperations.List(path), scope => world.Quotas(new(scope, null)));
        yield return Step.In(world, path, "claims", null, ClaimOperations.List(path, default), world.ListClaims);
        yield return Step.In(world, path, "feature", null, QuotaOperations.Feature(path, "sso"), scope =>
            new(200, new FeatureReply("sso", world.IsEnabled(scope, "sso"))));
        if (!path.Contains(':', StringComparison.Ordinal))
        {
            yield return Step.In(world, path, "subscription", null, SubscriptionOperations.Get(path), world.SubscriptionOf);
        }
    }
}
