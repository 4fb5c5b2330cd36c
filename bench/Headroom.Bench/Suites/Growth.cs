using System.Diagnostics;

namespace Headroom.Bench.Suites;

/// <summary>Measures how speed and memory change with the size of the store.</summary>
internal static class Growth
{
    public static TariffDefinition[] Tariffs { get; } =
    [
        new() { Name = "cpu", Resource = "cpu", Price = 20, Per = "month" },
        new() { Name = "memory", Resource = "memory", Price = 0.005m, Unit = "1Gi", Per = "hour" },
    ];

    public static async Task WideAsync(Session session)
    {
        foreach (var store in new[] { "SQLite", "PostgreSQL" })
        {
            async Task<Benchmark> With(int projects, string? against) => Rates.Load(
                $"{projects:N0} projects",
                "claim",
                new(1, projects),
                against,
                await Installation.CreateAsync(session, new(1, projects), store == "SQLite" ? null : Databases.Postgres(session)));
            await Comparison.RunAsync(
                session, $"Durable claims on {store}, one organization", await With(10, null), await With(10_000, "10 projects"));
        }
    }

    /// <summary>
    /// Each cold run follows a kill and a restart. The code is warmed up on a hundred organizations, and no other is loaded.
    /// </summary>
    public static async Task ScaleAsync(Session session)
    {
        const int ClaimsEach = 50;
        int[] sizes = [1000, 100_000];
        var servers = new Installation[sizes.Length];
        var starts = sizes.Select(_ => new List<double>()).ToArray();
        foreach (var (index, organizations) in sizes.Index())
        {
            servers[index] = await Installation.CreateAsync(session, new(organizations));
            await servers[index].FillAsync(Enumerable.Range(0, organizations * ClaimsEach)
                .Select(i => $"o{(i / ClaimsEach) + 1}:p1/claims/{Guid.NewGuid()}"));
        }

        async Task RestartAsync(int index)
        {
            servers[index].Process.Kill();
            await servers[index].Process.WaitForExitAsync();
            var clock = Stopwatch.StartNew();
            servers[index] = await servers[index].AnotherAsync(session);
            starts[index].Add(clock.Elapsed.TotalSeconds);
            await Wrk.RunAsync("claim", new(100), 8, servers[index]);
        }

        string NameOf(int index) => $"{sizes[index]:N0} organizations, {sizes[index] * ClaimsEach:N0} claims";
        Benchmark Load(int index, bool isCold) => new(
            NameOf(index),
            async seconds =>
            {
                await (isCold ? RestartAsync(index) : Task.CompletedTask);
                return await Wrk.RunAsync("claim", new(sizes[index]), seconds, servers[index]);
            },
            index == 0 ? null : NameOf(0));

        await Comparison.RunAsync(session, "Durable claims on SQLite, just after a start", Load(0, isCold: true), Load(1, isCold: true));
        await Comparison.RunAsync(session, "The same, going on", Load(0, isCold: false), Load(1, isCold: false));
        Comparison.Heading("The same servers", "", "ready after a kill, s", "peak resident MiB", "disk MiB");
        foreach (var (index, server) in servers.Index())
        {
            Comparison.Row(
                NameOf(index), $"{Comparison.Median(starts[index]):F2}", $"{server.Memory.Peak:N0}", $"{server.DiskMebibytes:N0}");
        }
    }

    public static async Task StatementAsync(Session session)
    {
        const string Month = "from=2026-01-01T00:00:00Z&to=2026-02-01T00:00:00Z";
        int[] sizes = [10_000, 100_000];
        var server = await Installation.CreateAsync(session, new(sizes.Length), null, ("HEADROOM_TEST_CLOCK", "2026-01-01T00:00:00Z"));
        await server.ApplyAsync(Tariffs);
        await server.FillAsync(sizes.SelectMany((claims, index) => Enumerable.Range(0, claims).Select(i => $"o{index + 1}:p1/claims/{i}")));
        await server.AdvanceAsync(new(2026, 2, 1, 0, 0, 0, TimeSpan.Zero));

        var seconds = sizes.Select(_ => new List<double>()).ToArray();
        for (var round = -3; round < 3 * session.Rounds; round++)
        {
            for (var index = 0; index < sizes.Length; index++)
            {
                var clock = Stopwatch.StartNew();
                await server.SendAsync<StatementReply>(HttpMethod.Get, $"/v1/scopes/o{index + 1}/statement?{Month}");
                seconds[index].AddRange(round < 0 ? [] : [clock.Elapsed.TotalSeconds]);
            }
        }

        Comparison.Heading("A month's statement", "claims", "seconds", "ratio");
        foreach (var (claims, times) in sizes.Zip(seconds))
        {
            var median = Comparison.Median(times);
            Comparison.Row($"{claims:N0}", $"{median:F3}", $"{median / Comparison.Median(seconds[0]):F1}");
        }
    }

    /// <summary>Every organization has a claim waiting for the plan to grow, while another tenant's decisions go on.</summary>
    public static async Task PlanEditAsync(Session session)
    {
        const int Subscribers = 10_000;
        var server = await Installation.CreateAsync(session, new(Subscribers));
        var own = new GrantDefinition { Scope = "o1", Name = "own", Limits = [new() { Resource = "cpu", Value = Quantity.Unlimited }] };
        await server.ApplyAsync([Installation.Plan(0), own]);
        await server.FillAsync(Enumerable.Range(2, Subscribers - 1).Select(i => $"o{i}:p1/claims/waiting"), wait: true);
        await Wrk.RunAsync("claim", new(1), 5, server);

        var before = await Wrk.RunAsync("claim", new(1), session.Seconds, server);
        var load = Wrk.RunAsync("claim", new(1), session.Seconds, server);
        var clock = Stopwatch.StartNew();
        await server.ApplyAsync([Installation.Plan(1)]);

        // Reading an organization would make it catch up, so progress is read from the store.
        using var store = Storage.Sqlite.SqliteStore.OpenToRead(server.Folder);
        for (var sweeping = true; sweeping && clock.Elapsed.TotalMinutes < 2; await Task.Delay(20))
        {
            using var snapshot = store.Snapshot();
            sweeping = snapshot.Get([new(Core.Records.Roots.Shared, Core.Definitions.CatalogRollout.Table.Kind, "")])[0] is not null;
        }

        var seconds = clock.Elapsed.TotalSeconds;
        Comparison.Heading(
            $"A plan edit that grants a waiting claim in each of {Subscribers:N0} organizations",
            "seconds to reach all", "others' p99 ms before", "and during");
        Comparison.Row($"{seconds:F1}", $"{before.P99:F1}", $"{(await load).P99:F1}");
    }
}
