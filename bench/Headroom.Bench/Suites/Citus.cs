using System.Diagnostics;
using Headroom.Storage.Postgres;

namespace Headroom.Bench.Suites;

/// <summary>What a claim costs each part of the cluster that <c>HEADROOM_TEST_CITUS</c> names. All of it must be on this machine.</summary>
internal static class Citus
{
    public static async Task RunAsync(Session session)
    {
        if (Environment.GetEnvironmentVariable("HEADROOM_TEST_CITUS") is not { Length: > 0 } address)
        {
            return;
        }

        var (coordinator, schema) = (PostgresAddress.Parse(address), $"bench_{Guid.NewGuid():N}");
        (coordinator.SearchPath, coordinator.GssEncryptionMode) = (schema, Npgsql.GssEncryptionMode.Disable);
        var database = coordinator.ToString();
        Databases.Sql(database, $"create schema {schema}");
        session.Finally(() => Databases.Sql(database, $"drop schema {schema} cascade"));
        var server = await Installation.CreateAsync(session, new(1000), database);

        const string Backends = "select string_agg(pid::text, $$ $$) from pg_stat_activity";
        double[] Microseconds() =>
        [
            server.Process.TotalProcessorTime.TotalMicroseconds,
            TimeOf(Databases.Sql(database, Backends)),
            TimeOf(Databases.Sql(database, $"select string_agg(result, ' ') from run_command_on_workers('{Backends}')")),
        ];

        Comparison.Heading("Processor time for a claim on Citus, in µs", "", "a second", "Headroom", "coordinator", "workers");
        foreach (var (work, size, organizations) in new[] { ("claim", 1, 1), ("claim", 1, 1000), ("batch", 100, 1), ("batch", 100, 1000) })
        {
            await Wrk.RunAsync(work, new(organizations), 8, server);

            // The requests that the warm-up abandoned are still in the queue.
            await Task.Delay(TimeSpan.FromSeconds(2));
            var before = Microseconds();
            var rate = size * (await Wrk.RunAsync(work, new(organizations), session.Seconds, server)).Rate;
            var costs = Microseconds().Zip(before, (after, first) => $"{(after - first) / (rate * session.Seconds):N0}");
            Comparison.Row([$"{size} in a request, organizations: {organizations:N0}", $"{rate:N0}", .. costs]);
        }
    }

    private static double TimeOf(object? ids) =>
        Process.GetProcesses().IntersectBy(((string)ids!).Split(' '), process => $"{process.Id}").Sum(TimeOf);

    private static double TimeOf(Process process)
    {
        try
        {
            return process.TotalProcessorTime.TotalMicroseconds;
        }
        catch (Exception fault) when (fault is System.ComponentModel.Win32Exception or InvalidOperationException)
        {
            // It is the backend that listed the others, and it has ended.
            return 0;
        }
    }
}
