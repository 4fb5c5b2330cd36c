using Headroom.Engine.Billing;
using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Operations;
using Headroom.Engine.Usage;
using Headroom.Engine.Verification;
using Headroom.Simulation.Tests.Steps;

namespace Headroom.Simulation.Tests.Properties;

/// <summary>What must hold of any tiers, included amounts and packages that add up on one level.</summary>
public class TierProperties
{
    private const string Given = """
        - {kind: Resource, name: calls, type: metered, period: total, dimensions: [model]}
        - {kind: Plan, name: free, default: true}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: "acme:api"}
        """;

    private static readonly DateTimeOffset Start = new(2028, 3, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset End = Start.AddMonths(1);
    private static readonly string[] Models = ["small", "large", "vision"];

    public static TheoryData<int> Seeds => MoneyProperties.Seeds;

    [Theory, MemberData(nameof(Seeds))]
    public async Task An_organizations_cost_for_a_period_does_not_depend_on_how_its_usage_was_split_or_ordered(int seed)
    {
        var dice = new Dice(seed);
        var tariffs = Tariffs(dice);
        var totals = Models.ToDictionary(model => model, _ => 20 + dice.Amount(60).ToDecimal());

        var atOnce = await CostAsync(tariffs, totals.Select(total => (Start, (Operation)Use(Story.Organization, total.Key, total.Key, total.Value, null))));
        Assert.True(atOnce > 0);
        for (var telling = 0; telling < 3; telling++)
        {
            var pieces = totals.SelectMany(total => Split(dice, total.Value).Index().SelectMany(piece =>
                Report(dice, $"{total.Key}-{piece.Index}", total.Key, piece.Item)));
            Assert.Equal(atOnce, await CostAsync(tariffs, pieces));
        }
    }

    [Theory, MemberData(nameof(Seeds))]
    public async Task Holds_that_were_let_in_never_overdraw_the_credit_in_whatever_order_they_settle(int seed)
    {
        var dice = new Dice(seed);
        await using var telling = await StartAsync(Tariffs(dice));
        await telling.ReadAsync(AccountOperations.Put(Story.Organization, new() { Enforce = new(true) }));
        await telling.ReadAsync(AccountOperations.PutCredit(Story.Organization, "k", new() { Amount = 20 + dice.Below(60) }));

        List<(string Id, Amounts Estimate)> open = [];
        var refused = 0;
        for (var step = 0; refused < 10; step++)
        {
            var (id, resources, labels) = ($"j{step}", Calls(1 + dice.Below(12)), Label(dice.Pick(Models)));
            var isHold = dice.Percent(70);
            var reply = await telling.SendAsync(isHold
                ? ClaimOperations.Put(Story.Project, id, new() { Resources = resources, Labels = labels, TtlSeconds = 600 })
                : UsageOperations.Record(Story.Project, new() { Id = id, Resources = resources, Labels = labels }));
            Assert.True(reply.Problem is null or { Code: ProblemCodes.CreditExhausted } && step < 1000, $"{step}: {reply.Problem}");
            refused += reply.Problem is null ? 0 : 1;
            open.AddRange(isHold && reply.Problem is null ? [(id, resources)] : []);
        }

        var before = await telling.ReadAsync(AccountOperations.Balance(Story.Organization));
        foreach (var (id, estimate) in open.OrderBy(_ => dice.Below(1000)).ToList())
        {
            await telling.ReadAsync(UsageOperations.Settle(Story.Project, id, new() { Resources = estimate }));
        }

        // The balance and what is held are each rounded down, and their sum only once.
        var balance = await telling.BalanceAsync();
        Assert.InRange(before.Available.ToDecimal() - balance, 0, 0.000000001m);
        Assert.InRange(balance, -0.000000001m, 80);
    }

    // The first has no selector and no free end, so that enough usage always costs something.
    private static List<Operation> Tariffs(Dice dice)
    {
        var (choices, level) = (new TariffChoices(dice, new(Start)), dice.Pick("list", "plan", "own"));
        return [.. Enumerable.Range(0, 1 + dice.Below(4)).Select(Operation (index) =>
        {
            var tariff = choices.Tiered(new()
            {
                Resource = "calls",
                Price = dice.Pick(0.7m, 2),
                Unit = dice.Pick(1, 3, 7),
                Plans = level == "plan" ? ["free"] : null,
                Selector = index > 0 && dice.Percent(70) ? new() { MatchLabels = Label(dice.Pick(Models)) } : null,
            });
            tariff = tariff.Tiers is { } tiers ? tariff with { Tiers = [.. tiers.SkipLast(1), tiers[^1] with { Price = 1 }] } : tariff;
            return level == "own" ? Kinds.Tariff.Put(Story.Organization, $"t{index}", tariff) : Kinds.Tariff.Put(null, $"t{index}", tariff);
        })];
    }

    private static IEnumerable<decimal> Split(Dice dice, decimal total)
    {
        while (total > 0)
        {
            var piece = Math.Min(total, dice.Amount(dice.Pick(3, 30)).ToDecimal());
            total -= piece;
            yield return piece;
        }
    }

    // One piece of usage, in any project and at any time of the period: at once, late, through a hold, or too high and then corrected.
    private static List<(DateTimeOffset, Operation)> Report(Dice dice, string id, string model, decimal amount)
    {
        var (scope, time) = (dice.Pick(Story.Organization, Story.Project, "acme:api"), Start.AddSeconds(dice.Below(30 * 86_400)));
        var (later, excess) = (time.AddSeconds(1 + dice.Below(30 * 86_400)), 1 + dice.Below(20));
        return dice.Below(4) switch
        {
            0 => [(time, Use(scope, id, model, amount, null))],
            1 => [(later, Use(scope, id, model, amount, time))],
            2 => [(time, Use(scope, id, model, amount + excess, null)), (later, Use(scope, $"{id}-less", model, -excess, time))],
            _ =>
            [
                (time, ClaimOperations.Put(scope, id, new() { Resources = Calls(excess), Labels = Label(model), TtlSeconds = 3000 })),
                (time.AddSeconds(1 + dice.Below(6000)), UsageOperations.Settle(scope, id, new() { Resources = Calls(amount) })),
            ],
        };
    }

    private static async Task<decimal> CostAsync(List<Operation> tariffs, IEnumerable<(DateTimeOffset Time, Operation Operation)> reports)
    {
        await using var telling = await StartAsync(tariffs);
        foreach (var (time, operation) in reports.OrderBy(report => report.Time))
        {
            telling.MoveTo(time);
            Assert.Null((await telling.SendAsync(operation)).Problem);
        }

        telling.MoveTo(End.AddMonths(2));
        var cost = (await telling.ReadAsync(StatementOperations.Get(Story.Organization, Start, End))).Total.ToDecimal();
        Assert.Equal(-cost, await telling.BalanceAsync());
        Assert.Equal(cost, (await telling.InvoicesAsync()).Sum(invoice => invoice.Total.ToDecimal()));
        Assert.Empty((await telling.ReadAsync(VerificationOperations.CheckOrganizations(default))).Differences);
        return cost;
    }

    private static async Task<Telling> StartAsync(List<Operation> tariffs)
    {
        var telling = new Telling(Start);
        await telling.ApplyAsync(Given);
        foreach (var tariff in tariffs)
        {
            Assert.Null((await telling.SendAsync(tariff)).Problem);
        }

        return telling;
    }

    private static Operation<UsageReply> Use(string scope, string id, string model, decimal amount, DateTimeOffset? time) => UsageOperations.Record(
        scope, new() { Id = id, Resources = Calls(amount), Labels = Label(model), Enforce = time is null, Time = time });

    private static Dictionary<string, Quantity> Calls(decimal amount) => new() { ["calls"] = amount };

    private static Dictionary<string, string> Label(string model) => new() { ["model"] = model };
}
