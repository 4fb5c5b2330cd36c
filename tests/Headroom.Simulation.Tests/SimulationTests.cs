using Headroom.Simulation.Tests.Driving;

namespace Headroom.Simulation.Tests;

/// <summary>
/// <c>HEADROOM_SIMULATION_SEED</c> replays one seed and shows all of its steps. <c>HEADROOM_SIMULATION_SEEDS</c> says how
/// many seeds to run, and <c>HEADROOM_SIMULATION_ROUNDS</c> how long each is.
/// </summary>
public class SimulationTests
{
    private const int DefaultSeeds = 20;
    private const int DefaultRounds = 300;

    // If the steps stopped reaching one of these, agreement would prove less than it seems to.
    private static readonly string[] MustBeSeen =
    [
        "claim 200", "claim 201", "claim 202", "claim 403 quota_exceeded", "claim 403 subscription_inactive", "claim 429 quota_exceeded",
        "claim 409 conflict", "claim 422 order_limit", "usage 200", "usage 201", "usage 409 conflict", "usage 429 quota_exceeded",
        "settle 200", "reconcile 200", "move 200", "move 403 quota_exceeded", "scope 403 quota_exceeded", "delete 204", "Lost", "Unacknowledged",
        "claim 402 credit_exhausted", "usage 402 credit_exhausted", "claim 403 policy_blocked", "usage 403 policy_blocked",
        "credit 200", "credit 409 conflict",
        "tiered usage", "tiered usage in an earlier period", "a tiered correction", "a discount on free usage", "an included allocation",
        "plan credit that partly carries over", "plan credit that is topped up", "a trial that ends", "a fallback",
        "a refusal for points", "a refusal for spend", "a refusal for hours", "a correction that is cut to what was counted",
        "holds that are worth more or less than when they were made", "grant 403 quota_exceeded", "a refusal for a sibling's reserve",
        "growth within a reserve that siblings could not have", "an unknown label", "labeled 200", "estimates at two levels' prices in one total",
    ];

    [SkippableTheory, BothStores]
    public Task Every_answer_agrees_with_the_model(StoreKind store) => PlayAsync(store, hasShortTurns: false);

    [SkippableTheory, BothStores]
    public Task Every_answer_is_the_same_when_long_work_is_interrupted_all_the_time(StoreKind store) => PlayAsync(store, hasShortTurns: true);

    private static async Task PlayAsync(StoreKind store, bool hasShortTurns)
    {
        var (only, rounds) = (Setting("SEED"), Setting("ROUNDS") ?? DefaultRounds);
        var (first, count) = store == StoreKind.Sqlite ? (1, DefaultSeeds) : (1_000_001, hasShortTurns ? 2 : 3);
        var seeds = only is { } one ? [one] : Enumerable.Range(first, Setting("SEEDS") ?? count).ToList();
        HashSet<string> seen = [];
        foreach (var seed in seeds)
        {
            await using var run = new Run(store, seed, hasShortTurns);
            try
            {
                await run.PlayAsync(rounds);
            }
            catch (Exception fault)
            {
                Assert.Fail($"HEADROOM_SIMULATION_SEED={seed} fails on {store}.\n\n{run.LastSteps}\n\n{fault}");
            }

            seen.UnionWith([.. run.Seen, .. run.Reached]);
        }

        if (!hasShortTurns && seeds.Count * rounds >= DefaultSeeds * DefaultRounds)
        {
            Assert.Empty(MustBeSeen.Except(seen));
        }
    }

    private static int? Setting(string name) =>
        Environment.GetEnvironmentVariable($"HEADROOM_SIMULATION_{name}") is { Length: > 0 } text ? int.Parse(text, provider: null) : null;
}
