using System.Globalization;
using Xunit.Abstractions;

namespace Headroom.Faults.Tests;

/// <summary>
/// Each fault strikes real processes under load, a few times or <c>HEADROOM_FAULT_ROUNDS</c> times. After each, service
/// must have resumed by itself, the store must hold exactly what clients were told, and a recount must find nothing.
/// </summary>
public abstract class FaultRounds(ITestOutputHelper output)
{
    protected static int Rounds { get; } = int.Parse(Environment.GetEnvironmentVariable("HEADROOM_FAULT_ROUNDS") ?? "2", CultureInfo.InvariantCulture);

    protected ITestOutputHelper Output => output;

    private protected async Task RunAsync(ServerProcess[] servers, Func<Load, int, Task> fault)
    {
        var random = new Random(1);
        List<Load> loads = [];
        await servers[0].SendAsync(HttpMethod.Post, "/v1/apply", Load.Definitions).Is(200);
        for (var round = 0; round < Rounds; round++)
        {
            // The limit is met before the fault in some rounds, and during or after it in others.
            await using var load = new Load(servers, $"round-{round:d5}", cpuLimit: random.Next(10, 60));
            loads.Add(load);
            await load.StartAsync();
            await load.UntilServedBy(0, random.Next(10, 100));

            await fault(load, round);

            await load.FinishAsync();
            await load.AssertStoredAsync();
            await load.AssertVerifiedAsync(previous: round == 0 ? ScatteredLoad.Last : $"round-{round - 1:d5}");
        }

        // No fault may have harmed an earlier round, and nothing may have been only in memory.
        await servers[0].KillAsync();
        await servers[0].StartAgainAsync();
        foreach (var load in loads)
        {
            await load.AssertStoredAsync();
        }

        output.WriteLine($"{Rounds} rounds: {loads.Sum(load => load.Answers)} answers, {loads.Sum(load => load.Failures)} failed tries.");
    }
}
