using System.Diagnostics;
using Headroom.Bench.Measuring;
using Headroom.Bench.Servers;
using Headroom.Contracts;

namespace Headroom.Bench.Suites;

/// <summary>Priced usage under a budget of money for each of a million users, beside the same requests without price or budget.</summary>
internal static class Budgets
{
    private const int Users = 1_000_000;

    public static async Task RunAsync(Session session)
    {
        foreach (var tenants in new Tenants[] { new(1), new(1000) })
        {
            using var part = new Session(session.Executable, session.Rounds, session.Seconds);
            var (plain, limited) = (await Installation.CreateAsync(part, tenants), await Installation.CreateAsync(part, tenants));
            await limited.ApplyAsync(Definitions());
            await FillAsync(plain, tenants);
            await FillAsync(limited, tenants);
            await Comparison.RunAsync(
                part,
                $"Usage by {Users:N0} users on SQLite, organizations: {tenants.Organizations:N0}",
                Rates.Load("plain", "user", tenants, null, plain),
                Rates.Load("with a budget each", "user", tenants, "plain", limited));
            Console.WriteLine($"\nAt most {limited.Memory.Peak:N0} MiB were resident with budgets, and {plain.Memory.Peak:N0} without.");
            await TurnPeriodAsync(await limited.RestartAsync(part, ("HEADROOM_TEST_CLOCK", Rfc3339.Format(DateTimeOffset.UtcNow))));
        }
    }

    private static Definition[] Definitions()
    {
        var plan = Installation.Plan(Databases.Limit);
        return
        [
            new ResourceDefinition
            {
                Name = "spend",
                Type = "metered",
                Dimensions = ["user"],
                Counts = [new() { Resource = "calls", Weight = "price" }],
            },
            new TariffDefinition { Name = "calls", Resource = "calls", Price = 0.002m },
            plan with { Limits = [.. plan.Limits!, new() { Resource = "spend", Value = 10, Per = ["user"] }] },
        ];
    }

    private static (string, UsageRequest) CallOf(int organization, int user) =>
        ($"o{organization}:p1", Installation.OneCall() with { Labels = new Dictionary<string, string> { ["user"] = $"u{user}" } });

    // Every user has used something before the measurement begins.
    private static Task FillAsync(Installation server, Tenants tenants) => Parallel.ForEachAsync(
        Enumerable.Range(0, Users).Select(i => CallOf((i % tenants.Organizations) + 1, (i / tenants.Organizations) + 1)).Chunk(1000),
        new ParallelOptions { MaxDegreeOfParallelism = 3 },
        async (calls, _) => await server.UseAsync(calls));

    private static async Task TurnPeriodAsync(Installation server)
    {
        await server.UseAsync([CallOf(1, 1)]);
        await server.AdvanceAsync(DateTimeOffset.UtcNow.AddDays(31));
        var watch = Stopwatch.StartNew();
        await server.UseAsync([CallOf(1, 2)]);
        Console.WriteLine($"The first usage of a new period took {watch.ElapsedMilliseconds:N0} ms.");
    }
}
