using Headroom.Core.Definitions;
using Headroom.Storage.Postgres;
using Xunit.Abstractions;

namespace Headroom.Faults.Tests;

public class FaultTests(PrivatePostgres postgres, ITestOutputHelper output) : FaultRounds(output), IClassFixture<PrivatePostgres>
{
    [Fact]
    public async Task Killing_the_server_while_sqlite_s_journal_is_in_use_loses_nothing()
    {
        using var storage = new TestStorage();
        await using var server = await ServerProcess.StartAsync("--data", storage.Folder);
        await using var crowd = await ScatteredLoad.StartAsync(server);

        await RunAsync([server], async (load, _) =>
        {
            await load.Until(() => ScatteredLoad.IsJournalInUse(storage.Folder));
            await Task.WhenAll(load.UntilDisturbed(), server.KillAsync());
            await server.StartAgainAsync();
        });

        await crowd.StopAndAssertStoredAsync();
    }

    [Fact]
    public async Task Killing_the_server_on_sqlite_loses_nothing()
    {
        using var storage = new TestStorage();
        await using var server = await ServerProcess.StartAsync("--data", storage.Folder);

        await RunAsync([server], async (load, _) =>
        {
            await Task.WhenAll(load.UntilDisturbed(), server.KillAsync());
            await server.StartAgainAsync();
        });
    }

    [SkippableFact]
    public async Task Killing_a_replica_loses_nothing_and_the_other_serves_meanwhile()
    {
        var database = await postgres.NewStoreAsync();
        await using var one = await ServerProcess.StartAsync("--database", database);
        await using var two = await ServerProcess.StartAsync("--database", database);
        ServerProcess[] replicas = [one, two];

        await RunAsync(replicas, async (load, round) =>
        {
            await Task.WhenAll(load.UntilDisturbed(), replicas[round % 2].KillAsync());
            await Task.WhenAll(load.UntilServedBy(1 - (round % 2), 20), replicas[round % 2].StartAgainAsync());
        });
    }

    [SkippableFact]
    public async Task Restarting_postgresql_loses_nothing()
    {
        var database = await postgres.NewStoreAsync();
        await using var one = await ServerProcess.StartAsync("--database", database);
        await using var two = await ServerProcess.StartAsync("--database", database);

        await RunAsync([one, two], async (load, round) =>
        {
            await postgres.StopAsync(round % 2 == 0 ? "immediate" : "fast");
            try
            {
                await load.UntilDisturbed();
                await one.SendAsync(HttpMethod.Get, "/readyz").Is(503);
                await one.SendAsync(HttpMethod.Get, "/healthz").Is(200);
            }
            finally
            {
                await postgres.StartAsync();
            }
        });
    }

    [SkippableTheory]
    [InlineData("fast")]
    [InlineData("immediate")]
    public async Task A_restart_of_postgresql_that_is_over_fails_neither_a_batch_nor_a_snapshot(string mode)
    {
        var database = await postgres.NewStoreAsync();
        using PostgresStore writing = PostgresStore.Open(database), reading = PostgresStore.Open(database);
        writing.Begin([], [], out _).Dispose();
        reading.Snapshot().Dispose();

        await postgres.StopAsync(mode);
        await postgres.StartAsync();

        using var transaction = writing.Begin([], [], out _);
        await transaction.CommitAsync([], time: 7);
        using var snapshot = reading.Snapshot();
        Assert.Equal(7, snapshot.LatestTime);
    }

    [SkippableFact]
    public async Task Connections_to_a_server_that_only_reads_are_not_kept()
    {
        using var store = PostgresStore.Open(await postgres.NewStoreAsync());
        void Commit(long time)
        {
            using var transaction = store.Begin([], [], out _);
            transaction.CommitAsync([], time).GetAwaiter().GetResult();
        }

        // The setting binds the sessions that begin under it, for as long as they last.
        await postgres.SqlAsync("alter role postgres set default_transaction_read_only = on");
        var fault = Record.Exception(() => Commit(1));
        await postgres.SqlAsync("begin read write; alter role postgres reset default_transaction_read_only; commit");
        Commit(2);

        using var snapshot = store.Snapshot();
        Assert.Contains("read-only", fault?.Message, StringComparison.Ordinal);
        Assert.Equal(2, snapshot.LatestTime);
    }

    [SkippableFact]
    public async Task After_a_failover_that_loses_a_commit_no_replica_goes_by_what_it_had_cached()
    {
        var database = await postgres.NewStoreAsync();
        var schema = database.Split('=')[^1];
        Task ForEachTable(Func<string, string> sql) => postgres.SqlAsync($"{sql($"{schema}.headroom_records")}; {sql($"{schema}.headroom_roots")}");
        await using var one = await ServerProcess.StartAsync("--database", database);
        await using var two = await ServerProcess.StartAsync("--database", database);
        await one.SendAsync(HttpMethod.Post, "/v1/apply", "[{kind: Resource, name: cpu, type: allocation}, {kind: Scope, name: acme}]").Is(200);
        await Patience.Until(async () =>
            await postgres.SqlAsync($"select count(*) from {schema}.headroom_shared where kind = {CatalogRollout.Table.Kind}") is 0L);
        await ForEachTable(table => $"create table {table}_standby as table {table}");
        await one.SendAsync(HttpMethod.Put, "/v1/scopes/acme/claims/lost", "{resources: {cpu: 1}}").Is(201);

        await ForEachTable(table => $"delete from {table}; insert into {table} table {table}_standby");
        await postgres.StopAsync("fast");
        await postgres.StartAsync();
        await Patience.Until(async () => (await one.SendAsync(HttpMethod.Get, "/readyz")).Status == 200);
        await Patience.Until(async () => (await two.SendAsync(HttpMethod.Put, "/v1/scopes/acme/claims/kept", "{resources: {cpu: 5}}")).Status == 201);

        await one.SendAsync(HttpMethod.Get, "/v1/scopes/acme/quotas?resource=cpu").Has("{items: [{used: 5}]}");
    }

    [SkippableFact]
    public async Task A_connection_cut_between_commit_and_reply_counts_nothing_twice()
    {
        using var proxy = new DatabaseProxy(await postgres.NewStoreAsync());
        await using var one = await ServerProcess.StartAsync("--database", proxy.Database);
        await using var two = await ServerProcess.StartAsync("--database", proxy.Database);

        await RunAsync([one, two], (load, _) =>
        {
            var (cuts, failures) = (proxy.Cuts, load.Failures);
            proxy.CutAfterCommits(5);
            return load.Until(() => proxy.Cuts == cuts + 5 && load.Failures > failures);
        });
    }

    [SkippableFact]
    public async Task A_replica_paused_with_a_tenants_lock_holds_up_nobody_for_long_and_does_no_harm_on_waking()
    {
        const string HoldsLock = """
            select exists (select from pg_locks join pg_stat_activity using (pid)
              where application_name = 'sleeper' and locktype = 'advisory' and granted and mode = 'ExclusiveLock')
            """;
        var database = await postgres.NewStoreAsync();
        await using var sleeper = await ServerProcess.StartAsync("--database", $"{database}&application_name=sleeper");
        await using var other = await ServerProcess.StartAsync("--database", database);

        await RunAsync([sleeper, other], async (load, _) =>
        {
            await Patience.Until(async () =>
            {
                await sleeper.SignalAsync("CONT");
                await load.UntilServedBy(0, 1);
                await sleeper.SignalAsync("STOP");
                return await postgres.SqlAsync(HoldsLock) is true;
            });
            await load.UntilServedBy(1, 20);
            await sleeper.SignalAsync("CONT");
        });
    }

    [SkippableTheory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    public async Task A_full_disk_is_an_outage_that_ends_when_there_is_room(bool mayMount, bool crowded)
    {
        await using var disk = await SmallDisk.CreateAsync(mayMount, mebibytes: 192 + (6 * Rounds));
        await using var server = await ServerProcess.StartAsync("--data", disk.Folder);
        await using var crowd = crowded ? await ScatteredLoad.StartAsync(server) : null;

        // An open snapshot keeps the log from starting over. It would then have room in its file, and commits would go on.
        using var store = Storage.Sqlite.SqliteStore.OpenToRead(disk.Folder);
        using var snapshot = store.Snapshot();
        _ = snapshot.LatestTime;
        Output.WriteLine(disk.IsMounted ? "On a tmpfs." : "Under a file-size limit.");

        await RunAsync([server], async (load, _) =>
        {
            await disk.FillAsync(server);
            var before = load.Failures;
            await load.Until(() => load.Failures > before + 16);
            await disk.FreeAsync(server);
        });

        await (crowd?.StopAndAssertStoredAsync() ?? Task.CompletedTask);
    }
}
