namespace Headroom.Bench.Suites;

/// <summary>Ten minutes of claims, releases and usage in equal parts.</summary>
internal static class Soak
{
    public static async Task RunAsync(Session session)
    {
        var tenants = new Tenants(1000);
        var server = await Installation.CreateAsync(session, tenants);
        Comparison.Heading(
            "Ten minutes of claims, releases and usage on SQLite", "minute", "a second", "p99 ms", "resident MiB", "disk MiB");
        for (var minute = 1; minute <= 10; minute++)
        {
            var sample = await Wrk.RunAsync("mixed", tenants, 60, server);
            Comparison.Row($"{minute}", $"{sample.Rate:N0}", $"{sample.P99:F1}", $"{server.Memory.Now:N0}", $"{server.DiskMebibytes:N0}");
        }
    }
}
