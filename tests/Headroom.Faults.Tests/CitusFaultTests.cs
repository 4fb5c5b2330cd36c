using Xunit.Abstractions;

namespace Headroom.Faults.Tests;

public class CitusFaultTests(PrivatePostgres citus, ITestOutputHelper output) : FaultRounds(output), IClassFixture<PrivatePostgres>
{
    [SkippableFact]
    public async Task A_worker_that_is_killed_between_the_two_phases_of_a_commit_loses_nothing()
    {
        var database = await NewStoreAsync();
        await using var one = await ServerProcess.StartAsync("--database", database);
        await using var two = await ServerProcess.StartAsync("--database", database);
        await using var crowd = await ScatteredLoad.StartAsync(one);

        await RunAsync([one, two], async (_, round) =>
        {
            var worker = citus.Workers[round % 2];
            await HoldCommitPreparedOnAsync(worker);
            await worker.StopAsync("immediate");
            await AwaitStandbyAsync(false);
            await worker.StartAsync();
        });

        await crowd.StopAndAssertStoredAsync();
    }

    [SkippableFact]
    public async Task Shards_that_are_moved_and_rebalanced_under_load_lose_nothing()
    {
        var database = await NewStoreAsync();
        var records = $"'{database.Split('=')[^1]}.headroom_records'";
        await using var one = await ServerProcess.StartAsync("--database", database);
        await using var two = await ServerProcess.StartAsync("--database", database);

        await RunAsync([one, two], async (_, round) =>
        {
            var mode = round % 2 == 0 ? "force_logical" : "block_writes";
            await MoveAsync(records, $"round-{round:d5}", mode);
            await citus.SqlAsync($"select rebalance_table_shards({records}, shard_transfer_mode => '{mode}', rebalance_strategy => 'by_shard_count')");
            var onFirst = $"select count(*) from citus_shards where table_name = {records}::regclass and nodeport = {citus.Workers[0].Port}";
            Assert.Equal(2L, await citus.SqlAsync(onFirst));
        });
    }

    [SkippableFact]
    public async Task A_snapshot_during_which_a_shard_moves_fails_instead_of_missing_rows()
    {
        var database = await NewStoreAsync();
        await using var server = await ServerProcess.StartAsync("--database", database);
        await server.SendAsync(HttpMethod.Put, "/v1/scopes/acme", "{}").Is(201);
        using var store = Storage.Postgres.PostgresStore.OpenToRead(database);
        var snapshot = store.Snapshot();

        await MoveAsync($"'{database.Split('=')[^1]}.headroom_records'", "acme", "block_writes");

        Assert.Contains("moved a shard", Assert.Throws<Engine.Stores.StoreException>(snapshot.Dispose).Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task A_batch_for_one_organization_needs_only_the_worker_that_has_it()
    {
        var database = await NewStoreAsync();
        var records = $"'{database.Split('=')[^1]}.headroom_records'";
        await using var server = await ServerProcess.StartAsync("--database", database);
        string[] names = [.. Enumerable.Range(0, 8).Select(i => $"o{i}")];
        var scopes = string.Concat(names.Select(name => $", {{kind: Scope, name: {name}}}"));
        await server.SendAsync(HttpMethod.Post, "/v1/apply", $"[{{kind: Resource, name: cpu, type: allocation}}{scopes}]").Is(200);
        var stopped = citus.Workers[0];
        var isLost = await Task.WhenAll(names.Select(async name => stopped.Port.Equals(await citus.SqlAsync($"select nodeport {ShardOf(records, name)}"))));
        Assert.Equal(2, isLost.Distinct().Count());

        await stopped.StopAsync("immediate");
        try
        {
            for (var claim = 0; claim < 12; claim++)
            {
                foreach (var (name, lost) in names.Zip(isLost).Where(each => claim == 0 || !each.Second))
                {
                    await server.SendAsync(HttpMethod.Put, $"/v1/scopes/{name}/claims/{claim}", "{resources: {cpu: 1}}").Is(lost ? 503 : 201);
                }
            }
        }
        finally
        {
            await stopped.StartAsync();
        }
    }

    private static string ShardOf(string table, string organization) =>
        $"from pg_dist_shard_placement where shardid = get_shard_id_for_distribution_column({table}, '{organization}')";

    private Task<object?> MoveAsync(string table, string organization, string mode) => citus.SqlAsync($"""
        select citus_move_shard_placement(shardid, nodename, nodeport, nodename, {citus.Workers.Sum(worker => worker.Port)} - nodeport, '{mode}')
        {ShardOf(table, organization)}
        """);

    private Task<string> NewStoreAsync()
    {
        Skip.If(TestStorage.Citus is null, "HEADROOM_TEST_CITUS is not set.");
        return citus.NewStoreAsync();
    }

    // A coordinator that waits for a standby has committed, and has not yet told its workers to.
    private Task HoldCommitPreparedOnAsync(PostgresNode worker) => Patience.Until(async () =>
    {
        await AwaitStandbyAsync(true);
        await Patience.Until(async () => await citus.SqlAsync("select count(*) from pg_stat_activity where wait_event = 'SyncRep'") is not 0L);
        if (await worker.SqlAsync("select count(*) from pg_prepared_xacts") is not 0L)
        {
            return true;
        }

        await AwaitStandbyAsync(false);
        return false;
    });

    private async Task AwaitStandbyAsync(bool awaits)
    {
        await citus.SqlAsync($"alter system set synchronous_standby_names = '{(awaits ? "absent" : "")}'");
        await citus.SqlAsync("select pg_reload_conf()");
    }
}
