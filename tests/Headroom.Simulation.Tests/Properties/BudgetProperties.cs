using Headroom.Engine.Billing;
using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Limits;
using Headroom.Engine.Operations;
using Headroom.Engine.Usage;
using Headroom.Engine.Verification;
using Headroom.Simulation.Tests.Steps;

namespace Headroom.Simulation.Tests.Properties;

/// <summary>What a budget promises, as long as no hold settles above its estimate and nothing is recorded with <c>enforce: false</c>.</summary>
public class BudgetProperties
{
    private const string Given = """
        - {kind: Resource, name: calls, type: metered, dimensions: [model]}
        - {kind: Resource, name: texts, type: metered, dimensions: [model]}
        - {kind: Resource, name: spend, type: metered, counts: [{resource: calls, weight: price}, {resource: texts, weight: 0.5}]}
        - {kind: Resource, name: points, type: metered, counts: [{resource: calls, weight: 1, unit: 3}, {resource: texts, weight: 2}]}
        - {kind: Plan, name: free, default: true}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: "acme:api"}
        """;

    private static readonly DateTimeOffset Start = new(2028, 3, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly string[] Models = ["small", "large", "vision"];

    public static TheoryData<int> Seeds => MoneyProperties.Seeds;

    // What was spent is taken from the charges and from what was sent, and not from the counter that is being tested.
    [Theory, MemberData(nameof(Seeds))]
    public async Task An_organizations_budget_is_never_passed_by_any_amount(int seed)
    {
        var dice = new Dice(seed);
        for (var round = 0; round < 4; round++)
        {
            await using var telling = await StartAsync(dice);
            var (spend, points) = (dice.Amount(dice.Pick(3, 15, 60)).ToDecimal(), dice.Pick(10, 100, 100) + dice.Amount(30).ToDecimal());
            await telling.ReadAsync(Kinds.Grant.Put(Story.Organization, "budget", new()
            {
                Limits = [new() { Resource = "spend", Value = spend }, new() { Resource = "points", Value = points }],
            }));

            var worker = new Worker(dice, telling);
            await worker.WorkUntilRefusedAsync();

            var (calls, texts) = (worker.Used.GetValueOrDefault("calls"), worker.Used.GetValueOrDefault("texts"));
            var spent = (texts * 0.5m) - await telling.BalanceAsync();
            Assert.True(spent <= spend, $"It spent {spent} of {spend}.{worker.Journal}");
            Assert.True((calls / 3) + (texts * 2) <= points, $"It used {calls} calls and {texts} texts, for {points} points.{worker.Journal}");
            var row = Assert.Single((await telling.ReadAsync(QuotaOperations.List(Story.Organization, "spend"))).Items);
            Assert.Equal((spent, 0), (row.Used.ToDecimal(), row.Held.ToDecimal()));
            Assert.Empty((await telling.ReadAsync(VerificationOperations.CheckOrganizations(default))).Differences);
        }
    }

    // Tiers, packages and plain prices on all three levels, so that usage at one level's price moves the total of another's tiers.
    private static async Task<Telling> StartAsync(Dice dice)
    {
        var (telling, choices) = (new Telling(Start), new TariffChoices(dice, new(Start)));
        await telling.ApplyAsync(Given);
        foreach (var index in Enumerable.Range(0, 2 + dice.Below(3)))
        {
            var level = index == 0 ? "list" : dice.Pick("list", "plan", "plan", "own", "own");
            var tariff = new TariffDefinition
            {
                Resource = "calls",
                Price = dice.Pick(0.7m, 2, level == "list" ? 1 : 0),
                Unit = dice.Pick(1, 3, 7),
                Plans = level == "plan" ? ["free"] : null,
                Selector = index > 0 ? new() { MatchLabels = new Dictionary<string, string> { ["model"] = dice.Pick(Models) } } : null,
            };
            tariff = index == 0 && dice.Percent(50) ? tariff with { Included = 10 + dice.Below(20), Unit = 1 }
                : dice.Percent(index == 0 ? 90 : 30) ? choices.Tiered(tariff)
                : tariff;
            await telling.ReadAsync(Kinds.Tariff.Put(level == "own" ? Story.Organization : null, $"t{index}", tariff));
        }

        return telling;
    }

    /// <summary>Holds, resizes, releases, settles and records at random, and never uses more than it was let.</summary>
    private sealed class Worker(Dice dice, Telling telling)
    {
        private readonly List<Job> open = [];
        private int jobs;

        public Dictionary<string, decimal> Used { get; } = [];

        public string Journal { get; private set; } = "";

        public async Task WorkUntilRefusedAsync()
        {
            for (var (step, refused) = (0, 0); refused < 12; step++)
            {
                Assert.True(step < 2000, "The budget refuses nothing.");
                var job = new Job(dice.Pick(Story.Organization, Story.Project, "acme:api"), $"j{jobs++}", dice.Pick(Models), Estimate());
                var passed = await (dice.Below(100) switch
                {
                    < 15 when open.Count > 0 => EndAsync(dice.Pick(open)),
                    < 25 when open.Count > 0 => HoldAsync(dice.Pick(open) with { Amounts = job.Amounts, Model = job.Model }),
                    < 65 => HoldAsync(job),
                    _ => UseAsync(job, UsageOperations.Record(job.Scope, new() { Id = job.Id, Resources = job.Amounts, Labels = job.Labels }), "use"),
                });
                refused += passed ? 0 : 1;
            }

            while (open.Count > 0)
            {
                Assert.True(await EndAsync(dice.Pick(open)));
            }
        }

        private Dictionary<string, Quantity> Estimate() =>
            dice.Percent(75) ? new() { ["calls"] = dice.Amount(dice.Pick(2, 12)) } : new() { ["texts"] = dice.Amount(2) };

        private async Task<bool> HoldAsync(Job job)
        {
            var hold = ClaimOperations.Put(job.Scope, job.Id, new() { Resources = job.Amounts, Labels = job.Labels, TtlSeconds = 600 });
            if (!await SendAsync(job, hold, "hold"))
            {
                return false;
            }

            open.RemoveAll(each => each.Id == job.Id);
            open.Add(job);
            return true;
        }

        private Task<bool> EndAsync(Job job)
        {
            open.Remove(job);
            var share = dice.Pick(1, 1, 1, 1, 0.5m);
            job = job with { Amounts = job.Amounts.ToDictionary(each => each.Key, each => (Quantity)(each.Value.ToDecimal() * share)) };
            return dice.Percent(10)
                ? SendAsync(job, ClaimOperations.Release(job.Scope, job.Id), "release")
                : UseAsync(job, UsageOperations.Settle(job.Scope, job.Id, new() { Resources = job.Amounts }), "settle");
        }

        private async Task<bool> UseAsync(Job job, Operation operation, string verb)
        {
            var passed = await SendAsync(job, operation, verb);
            foreach (var (resource, amount) in passed ? job.Amounts : [])
            {
                Used[resource] = Used.GetValueOrDefault(resource) + amount.ToDecimal();
            }

            return passed;
        }

        private async Task<bool> SendAsync(Job job, Operation operation, string verb)
        {
            var reply = await telling.SendAsync(operation);
            Journal += $"\n{verb} {job.Id} {string.Join(' ', job.Amounts)} of {job.Model} -> {reply.Status}";
            Assert.True(reply.Problem is null or { Code: ProblemCodes.QuotaExceeded }, $"{reply.Problem}");
            return reply.Problem is null;
        }
    }

    private sealed record Job(string Scope, string Id, string Model, Dictionary<string, Quantity> Amounts)
    {
        public Dictionary<string, string> Labels => new() { ["model"] = Model };
    }
}
