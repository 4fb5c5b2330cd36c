using System.Globalization;

namespace Headroom.Bench.Measuring;

/// <summary>Operations a second, and latencies in milliseconds.</summary>
internal sealed record Sample(double Rate, double P50 = double.NaN, double P99 = double.NaN);

/// <summary>How many organizations there are, and how many projects each has. Every request picks one at random.</summary>
internal sealed record Tenants(int Organizations, int Projects = 1);

/// <summary>Load from wrk: 64 connections by default, and a random UUID as the id in every request.</summary>
internal static class Wrk
{
    private const int Connections = 64;
    private static int runs;

    public static Task<Sample> RunAsync(string work, Tenants tenants, int seconds, params Target[] targets) =>
        RunAsync(work, tenants, seconds, Connections, targets);

    /// <summary>Several servers share the connections. A run in which any request fails is rejected.</summary>
    public static async Task<Sample> RunAsync(string work, Tenants tenants, int seconds, int connections, params Target[] targets)
    {
        var samples = await Task.WhenAll(targets.Select(async target =>
        {
            var output = await ChildProcess.OutputAsync(
                "wrk",
                ["-t1", $"-c{connections / targets.Length}", $"-d{seconds}s", "--timeout", "30s",
                    "-s", Session.Script("load.lua"), target.Url, "--",
                    work, target.Token, $"{tenants.Organizations}", $"{tenants.Projects}", $"{Interlocked.Increment(ref runs)}"]);
            var figures = output.Split("RESULT ")[1].Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray();
            return figures is [var requests, var microseconds, var p50, var p99, 0]
                ? new Sample(requests / microseconds * 1e6, p50 / 1000, p99 / 1000)
                : throw new InvalidOperationException($"Requests failed:\n{output}");
        }));
        return new(samples.Sum(sample => sample.Rate), samples.Max(sample => sample.P50), samples.Max(sample => sample.P99));
    }
}
