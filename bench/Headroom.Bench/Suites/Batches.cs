using System.Diagnostics;
using System.Globalization;
using Headroom.Client;

namespace Headroom.Bench.Suites;

/// <summary>Claims a hundred at a time, against the Redis script with no web server before it.</summary>
internal static class Batches
{
    private const int Size = 100;
    private const string Pipelined = "Redis directly, pipelined";
    private static readonly Tenants One = new(1);
    private static long runs;

    public static async Task RunAsync(Session session)
    {
        var port = await Databases.RedisAsync(session, One);
        var source = await File.ReadAllTextAsync(Session.Script("claim.lua"));
        var script = (await ChildProcess.OutputAsync("redis-cli", ["-p", $"{port}", "script", "load", source])).Trim();
        var server = await Installation.CreateAsync(session, One);
        await Comparison.RunAsync(
            session,
            $"Durable claims in batches of {Size}, one organization",
            new(Pipelined, seconds => PipelineAsync(port, script, seconds)),
            new("Headroom, /v1/batch", seconds => BatchAsync(server, seconds), Pipelined),
            new("Headroom.Client, folding single calls", seconds => ClientAsync(server, seconds), Pipelined));
    }

    private static async Task<Sample> PipelineAsync(int port, string script, int seconds)
    {
        var output = await ChildProcess.OutputAsync("redis-benchmark", [
            "-h", "127.0.0.1", "-p", $"{port}", "-c", "64", "-P", $"{Size}", "-n", $"{seconds * 100_000}", "-r", "2000000000", "--csv",
            "evalsha", script, "3", $"o1:p1/{Interlocked.Increment(ref runs)}-__rand_int__", "o1:p1", "o1", "1", "1048576"]);
        return new(double.Parse(output.Trim().Split('\n')[^1].Split("\",\"")[1], CultureInfo.InvariantCulture));
    }

    internal static async Task<Sample> BatchAsync(Installation server, int seconds)
    {
        var before = await server.CpuAsync("o1");
        var sample = await Wrk.RunAsync("batch", One, seconds, server);
        return (double)(await server.CpuAsync("o1") - before) >= sample.Rate * Size * seconds * 0.99
            ? sample with { Rate = sample.Rate * Size }
            : throw new InvalidOperationException("Some claims in the batches were not granted.");
    }

    // As many calls under way as the other two have: 64 times a hundred.
    private static async Task<Sample> ClientAsync(Installation server, int seconds)
    {
        using var client = new HeadroomClient(new HeadroomClientOptions { Url = new(server.Url), Token = server.Token });
        var (request, granted, clock) = (new ClaimRequest { Resources = Installation.Claim }, 0, Stopwatch.StartNew());
        await Task.WhenAll(Enumerable.Range(0, 64 * Size).Select(async _ =>
        {
            while (clock.Elapsed.TotalSeconds < seconds)
            {
                var answer = await client.ClaimAsync("o1:p1", $"{Guid.NewGuid()}", request);
                if (answer.Problem is { } problem)
                {
                    throw new InvalidOperationException(problem.Detail);
                }

                Interlocked.Increment(ref granted);
            }
        }));
        return new(granted / clock.Elapsed.TotalSeconds);
    }
}
