using Headroom.Engine.Billing;
using Headroom.Engine.Claims;
using Headroom.Engine.Plans;
using Headroom.Simulation.Tests.Driving;
using Headroom.Simulation.Tests.Steps;

namespace Headroom.Simulation.Tests.Properties;

/// <summary>What must hold of plan credit, whatever an organization does with its subscription.</summary>
public class PlanCreditProperties
{
    private static readonly DateTimeOffset Start = new(2028, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly Dictionary<string, int> Credit = new() { ["free"] = 5, ["small"] = 20, ["large"] = 300 };
    private static readonly string[] Monthly = ["month", "month", "month"];

    private enum Anchors
    {
        Fixed,
        KeptOrNow,
        Any,
    }

    public static TheoryData<int> Seeds => MoneyProperties.Seeds;

    [Theory, MemberData(nameof(Seeds))]
    public Task No_sequence_of_plan_changes_earns_more_credit_than_the_best_plan_among_them_gives(int seed) =>
        AssertEarnsAtMostAsync(new(seed), Monthly, Anchors.KeptOrNow, (earned, _) => earned.Max());

    // A period that is dated back ends early, as it would for a subscriber who had that anchor all along.
    [Theory, MemberData(nameof(Seeds))]
    public Task No_sequence_of_anchors_gets_more_than_one_period_ahead_of_the_best_plan(int seed) =>
        AssertEarnsAtMostAsync(new(seed), Monthly, Anchors.Any, (earned, amount) => earned.Max() + amount);

    // Plans with periods of different lengths have no best: each may be ahead at times. None can be made to pay out more often.
    [Theory, MemberData(nameof(Seeds))]
    public Task Changing_between_intervals_earns_no_more_credit_than_the_plans_give_together(int seed)
    {
        var dice = new Dice(seed);
        return AssertEarnsAtMostAsync(dice, ["month", "7d", dice.Pick("month", "year")], Anchors.Fixed, (earned, _) => earned.Sum());
    }

    [Theory, MemberData(nameof(Seeds))]
    public async Task A_subscriber_gets_its_plans_credit_for_every_period_whatever_plans_it_had_before(int seed)
    {
        var dice = new Dice(seed);
        await using var telling = await StartAsync(seed % 2 == 0 ? Monthly : ["month", dice.Pick("month", "7d"), "year"]);
        await foreach (var (_, story) in ChangePlansAsync(telling, dice, dice.Pick(Anchors.Fixed, Anchors.KeptOrNow)))
        {
            if (await telling.AskAsync(SubscriptionOperations.Get(Story.Organization)) is { Problem: null, Value: { SuspendedAt: null } held })
            {
                // Nothing is spent, so it still has all of it, except where the period reaches back over an earlier one's end.
                var period = await telling.ReadAsync(StatementOperations.Get(Story.Organization, held.PeriodStart.AddMicroseconds(1)));
                var had = period.ClosingBalance!.Value.ToDecimal() + period.Lapses!.Value.ToDecimal();
                Assert.True(had >= Credit[held.Plan], $"It has had {had} of {Credit[held.Plan]}.{story}");
            }
        }
    }

    [Theory, MemberData(nameof(Seeds))]
    public async Task Left_alone_a_balance_reaches_zero_at_the_second_that_was_forecast(int seed)
    {
        var dice = new Dice(seed);
        await using var telling = new Telling(Start);
        await telling.ApplyAsync($$$"""
            - {kind: Resource, name: seats, type: allocation}
            - {kind: Plan, name: free, credit: {amount: {{{dice.Pick(1, 20)}}}}}
            - {kind: Plan, name: pro, trialDays: {{{dice.Pick(3, 45)}}}, fallback: {{{dice.Pick("free", "null")}}},
               credit: {amount: {{{dice.Pick(10, 90)}}}, carryUpTo: {{{dice.Pick(0, 40)}}}}}
            - {kind: Tariff, name: list, resource: seats, price: 17, per: month, included: {{{dice.Pick(1, 3)}}}}
            - {kind: Tariff, name: pro, resource: seats, plans: [pro], price: 0.04, per: hour, included: {{{dice.Pick(2, 5)}}}}
            - {kind: Scope, name: acme}
            - {kind: Tariff, name: deal, scope: acme, resource: seats, price: 9, per: month, included: 4,
               validFrom: {{{Start.AddDays(1 + dice.Below(30)):s}}}Z, validTo: {{{Start.AddDays(31 + dice.Below(30)):s}}}Z}
            """);
        var credit = new CreditRequest { Amount = 50 + dice.Below(400), ExpiresAt = dice.Percent(30) ? Start.AddDays(1 + dice.Below(90)) : null };
        await telling.ReadAsync(AccountOperations.PutCredit(Story.Organization, "k", credit));
        await telling.ReadAsync(SubscriptionOperations.Put(Story.Organization, new() { Plan = "pro", Status = dice.Pick("active", "trialing", "canceling") }));
        var seats = new Dictionary<string, Quantity> { ["seats"] = 9 + dice.Below(4) };
        await telling.ReadAsync(ClaimOperations.Put(Story.Organization, "team", new() { Resources = seats }));

        var runsOutAt = Assert.NotNull((await telling.ReadAsync(AccountOperations.Balance(Story.Organization))).RunsOutAt);
        for (var time = Start; time < runsOutAt; time = time.AddDays(1))
        {
            // Renewals are at midnight, so the balance is lowest just before.
            telling.MoveTo(new[] { time.AddDays(1), runsOutAt }.Min().AddSeconds(-1));
            Assert.True(await telling.BalanceAsync() > 0, $"It ran out on {time:u}, and not at {runsOutAt:u}.");
        }

        telling.MoveTo(runsOutAt);
        Assert.InRange(await telling.BalanceAsync(), decimal.MinValue, 0);
    }

    // One organization keeps changing its subscription. Beside it, one for each plan stays on that plan from the same start.
    private static async Task AssertEarnsAtMostAsync(Dice dice, string[] intervals, Anchors anchors, Func<decimal[], int, decimal> bound)
    {
        await using var telling = await StartAsync(intervals);
        foreach (var plan in Credit.Keys)
        {
            await telling.ApplyAsync($"{{kind: Scope, name: {plan}}}");
            await telling.ReadAsync(SubscriptionOperations.Put(plan, new() { Plan = plan }));
        }

        async Task<decimal> EarnedAsync(string organization) =>
            (await telling.ReadAsync(StatementOperations.Get(organization, Start))).Credits!.Value.ToDecimal();

        HashSet<string> used = ["free"];
        await foreach (var (plan, story) in ChangePlansAsync(telling, dice, anchors))
        {
            used.Add(plan);
            var earned = await EarnedAsync(Story.Organization);
            var most = bound(await Task.WhenAll(used.Select(EarnedAsync)), used.Max(each => Credit[each]));
            Assert.True(earned > 0 && earned <= most, $"It earned {earned}, where {most} is the most.{story}");
        }
    }

    private static async Task<Telling> StartAsync(string[] intervals)
    {
        var telling = new Telling(Start);
        await telling.ApplyAsync($$$"""
            - {kind: Plan, name: free, default: true, interval: {{{intervals[0]}}}, credit: {amount: {{{Credit["free"]}}}}}
            - {kind: Plan, name: small, interval: {{{intervals[1]}}}, trialDays: 2, credit: {amount: {{{Credit["small"]}}}, carryUpTo: 10}}
            - {kind: Plan, name: large, interval: {{{intervals[2]}}}, trialDays: 9, fallback: free, credit: {amount: {{{Credit["large"]}}}}}
            - {kind: Scope, name: acme}
            """);
        return telling;
    }

    // Makes a change, lets some time pass, and gives the plan that was chosen and all that has happened so far.
    private static async IAsyncEnumerable<(string Plan, string Story)> ChangePlansAsync(Telling telling, Dice dice, Anchors anchors)
    {
        var (now, story) = (Start, "");
        for (var step = 0; step < 80; step++)
        {
            var leaves = dice.Percent(15);
            var request = new SubscriptionRequest
            {
                Plan = leaves ? "free" : dice.Pick("free", "small", step < 30 ? "small" : "large"),
                Status = dice.Pick(null, "active", "active", "active", "trialing", "canceling", "suspended", "canceled"),
                Anchor = anchors == Anchors.Fixed ? Start
                    : dice.Pick<DateTimeOffset?>(null, now, anchors == Anchors.Any ? now.AddSeconds(dice.Below(6_000_000) - 3_000_000) : null),
            };
            var reply = await telling.SendAsync(leaves
                ? SubscriptionOperations.Delete(Story.Organization)
                : SubscriptionOperations.Put(Story.Organization, request));
            Assert.Null(reply.Problem);
            story += $"\n{now:u} {(leaves ? "no subscription" : Facts.Of(reply.Status, reply.Body))}, balance {await telling.BalanceAsync()}";
            telling.MoveTo(now = now.AddSeconds(dice.Below(dice.Pick(1, 100, 90_000, 900_000))));
            yield return (request.Plan, $"{story}\n{now:u}");
        }
    }
}
