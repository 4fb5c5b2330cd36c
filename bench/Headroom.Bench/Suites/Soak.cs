namespace Headroom.Bench.Suites;

/// <summary>Ten minutes of claims, releases and usage in equal parts.</summary>
internal static class Soak
{
    public static async Task RunAsync(Session session)
    {
        // The audit log is kept for a minute. Usage ids and releases keep to the contract's 35 days and one hour.
        var tenants = new Tenants(1000);
        var server = await Installation.CreateAsync(session, tenants, null, ("HEADROOM_AUDIT_RETENTION_DAYS", "0.0007"));
        Comparison.Heading(
            "Ten minutes of claims, releases and usage on SQLite", "minute", "a second", "p99 ms", "resident MiB", "disk MiB");
        for (var minute = 1; minute <= 10; minute++)
        {
            var sample = await Wrk.RunAsync("mixed", tenants, 60, server);
            Comparison.Row($"{minute}", $"{sample.Rate:N0}", $"{sample.P99:F1}", $"{server.Memory.Now:N0}", $"{server.DiskMebibytes:N0}");
        }
    }

    /// <summary>The same load with the default retentions, while a test clock jumps far enough for them to run out.</summary>
    public static async Task RetentionAsync(Session session)
    {
        const int Days = 40;
        var (tenants, start) = (new Tenants(1000), new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero));
        var server = await Installation.CreateAsync(session, tenants, null, ("HEADROOM_TEST_CLOCK", Rfc3339.Format(start)));
        Comparison.Heading($"The same load, with {Days} days between runs", "day", "decisions so far", "database MiB");
        for (var (run, decisions) = (1, 0.0); run <= 8; run++)
        {
            decisions += (await Wrk.RunAsync("mixed", tenants, 15, server)).Rate * 15;
            await server.AdvanceAsync(start.AddDays(run * Days));
            Comparison.Row($"{run * Days}", $"{decisions:N0}", $"{server.DatabaseMebibytes():N0}");
        }
    }
}
