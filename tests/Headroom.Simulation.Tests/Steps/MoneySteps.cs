using Headroom.Engine.Audit;
using Headroom.Engine.Billing;
using Headroom.Engine.Definitions;
using Headroom.Engine.Policies;

namespace Headroom.Simulation.Tests.Steps;

internal sealed class MoneySteps(Dice dice, World world, Theme theme)
{
    private readonly TariffChoices tariffs = new(dice, world);
    private int creditIds;

    public IEnumerable<Step> Opening() =>
    [
        .. Enumerable.Range(0, theme >= Theme.PriceLists ? 12 : 5).Select(_ => Tariff()),
        .. theme >= Theme.Prepaid ? ScopeSteps.Organizations.SelectMany(path => new[] { Credit(path), Enforce(path) }) : [],
    ];

    public Step Tariff()
    {
        if (dice.Percent(25))
        {
            return OwnTariff(dice.Pick(ScopeSteps.Organizations));
        }

        var name = $"t{dice.Below(theme >= Theme.PriceLists ? 10 : 6)}";
        if (dice.Percent(15))
        {
            return Step.Of($"undefine {name}", null, Kinds.Tariff.Delete(null, name), () => world.Tariffs.Delete(world, name));
        }

        var tariff = tariffs.Any(name) with { Plans = dice.Percent(40) ? dice.Pick<string[]>(["free"], ["pro"], ["free", "pro"]) : null };
        return Step.Of("define", tariff, Kinds.Tariff.Put(null, name, tariff), () => world.Tariffs.Put(world, tariff));
    }

    public Step Next(string path) => dice.Below(10) switch
    {
        < 5 => Credit(path.Split(':')[0]),
        < 7 when theme >= Theme.Prepaid => Enforce(path.Split(':')[0]),
        _ => Policy(path),
    };

    public IEnumerable<Step> Reads(string path)
    {
        DateTimeOffset Sometime() => world.Now.AddSeconds(-dice.Pick(-1, 0, 0, dice.Below(5000), dice.Below(500_000), dice.Below(5_000_000)));
        var (times, by) = (new[] { Sometime(), Sometime(), Sometime() }.Order().ToList(), dice.Pick(null, "claim", "scope"));
        foreach (var (from, to) in new[] { (times[0], times[1]), (times[1], times[2]), (times[0], times[2]) })
        {
            yield return Step.In(world, path, $"statement {from:u} to {to:u} by {by}", null, StatementOperations.Get(path, from, to, by), scope =>
                StatementRules.StatementOf(scope, from, to));
        }

        yield return Step.In(world, path, "standing", null, PolicyOperations.Standing(path), world.StandingOf);
        if (path.Contains(':', StringComparison.Ordinal))
        {
            yield break;
        }

        var past = Sometime().AddSeconds(-2);
        yield return Step.In(world, path, $"balance at {past:u}", null, AccountOperations.Balance(path, past), organization =>
            StatementRules.BalanceBefore(organization, past.AddTicks(1)) is var balance
                ? new(200, new BalanceReply(balance, 0, balance, organization.Account.Enforce && balance < 0, "EUR", null))
                : Outcome.NotFound);
        yield return Step.In(world, path, "balance", null, AccountOperations.Balance(path), world.BalanceOf);
        yield return Step.In(world, path, "credits", null, AccountOperations.ListCredits(path, new(1000)), organization =>
            CreditRules.CreditsOf(organization.Account));
        yield return Step.In(world, path, "alerts", null, AuditOperations.Alerts(path, new(1000), "credit.empty"), organization =>
            new(200, new Page<AlertRow>(new AlertRow[organization.Account.TimesEmptied])));
    }

    // Its names are also those of shared tariffs, which it must not be taken for.
    private Step OwnTariff(string path)
    {
        var tariff = tariffs.Any($"t{dice.Below(3)}");
        return dice.Percent(25)
            ? Step.In(world, path, $"untariff {tariff.Name}", null, Kinds.Tariff.Delete(path, tariff.Name!), organization =>
                organization.Tariffs.Delete(world, tariff.Name!))
            : Step.In(world, path, "tariff", tariff, Kinds.Tariff.Put(path, tariff.Name!, tariff), organization => organization.Tariffs.Put(world, tariff));
    }

    private Step Credit(string path)
    {
        var takes = dice.Percent(12);
        var (id, request) = ($"k{creditIds++}", new CreditRequest
        {
            Amount = dice.Pick(3, 20.5m, 100, 400, 3000) * (takes ? -1 : 1),
            ExpiresAt = !takes && dice.Percent(50) ? world.Now.AddSeconds(dice.Pick(60, 20_000, 400_000, 3_000_000)) : null,
            Priority = dice.Pick<int?>(null, null, 10, 200),
            Reverses = takes && dice.Percent(60) ? dice.Pick([.. world.Find(path)?.Account.Credits.Keys.ToList() ?? [], "unknown"]) : null,
        });
        if (world.Find(path)?.Account.Credits.ToList() is [_, ..] given && dice.Percent(15))
        {
            (id, request) = dice.Pick(given);
            request = dice.Percent(50) ? request : request with { Note = "other" };
        }

        return Step.In(world, path, $"credit {id}", request, AccountOperations.PutCredit(path, id, request), organization =>
            world.PutCredit(organization.Account, id, request));
    }

    private Step Enforce(string path)
    {
        var enforce = dice.Percent(70);
        return Step.In(world, path, $"enforce {enforce}", null, AccountOperations.Put(path, new() { Enforce = new(enforce) }), organization =>
        {
            organization.Account.Enforce = enforce;
            return new(200);
        });
    }

    private Step Policy(string path)
    {
        var name = dice.Pick("p1", "p2");
        if (dice.Percent(35))
        {
            return Step.In(world, path, $"unpolicy {name}", null, Kinds.Policy.Delete(path, name), scope =>
                scope.Policies.Remove(name) ? new(204) : Outcome.NotFound);
        }

        var policy = new PolicyDefinition
        {
            Name = name,
            Watch = world.IsCounted("hours") && dice.Percent(25) ? dice.Pick(BudgetSteps.Counted) : dice.Pick("cost", "cost", "tokens"),
            Period = dice.Pick("day", "week", "month", "billing", "total"),
            Threshold = dice.Pick(0, 6, 20, 300),
            Actions = [dice.Pick("notify", "block-new", "block-growth")],
        };
        policy = policy is { Watch: "hours", Period: "billing" } ? policy with { Period = "month" } : policy;
        return Step.In(world, path, "policy", policy, Kinds.Policy.Put(path, name, policy), scope => DefinitionSteps.Store(scope.Policies, name, policy));
    }
}
