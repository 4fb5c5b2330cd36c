namespace Headroom.Faults.Tests;

/// <summary>
/// A PostgreSQL that only these tests use, so that they may stop it. It starts when first needed. With <c>HEADROOM_TEST_CITUS</c> it is
/// a coordinator with two workers, which needs Citus on this machine.
/// </summary>
public sealed class PrivatePostgres : IAsyncLifetime
{
    private const string WithCitus = "-c shared_preload_libraries=citus -c wal_level=logical -c citus.shard_count=4 "
        + "-c citus.local_hostname=127.0.0.1 -c citus.recover_2pc_interval=2s -c citus.defer_shard_delete_interval=500ms";

    private PostgresNode[] nodes = [];

    public IReadOnlyList<PostgresNode> Workers => nodes[1..];

    public Task InitializeAsync() => Task.CompletedTask;

    /// <summary>Gives the address of a new, empty store.</summary>
    public async Task<string> NewStoreAsync()
    {
        await (nodes.Length == 0 ? CreateAsync() : Task.CompletedTask);
        var schema = $"test_{Guid.NewGuid():N}";
        await SqlAsync($"create schema {schema}");
        return $"postgresql://postgres@127.0.0.1:{nodes[0].Port}/postgres?search_path={schema}";
    }

    public Task StartAsync() => nodes[0].StartAsync();

    /// <inheritdoc cref="PostgresNode.StopAsync"/>
    public Task StopAsync(string mode) => nodes[0].StopAsync(mode);

    public Task<object?> SqlAsync(string sql) => nodes[0].SqlAsync(sql);

    public Task DisposeAsync() => Task.WhenAll(nodes.Select(node => node.RemoveAsync()));

    private async Task CreateAsync()
    {
        var debian = Directory.Exists("/usr/lib/postgresql")
            ? Directory.GetFiles("/usr/lib/postgresql", "initdb", SearchOption.AllDirectories).Max()
            : null;
        var programs = Path.GetDirectoryName(debian ?? Prerequisites.Program("initdb"))!;
        nodes = TestStorage.Citus is null ? [new(programs, "")] : [new(programs, WithCitus), new(programs, WithCitus), new(programs, WithCitus)];
        await Task.WhenAll(nodes.Select(node => node.CreateAsync()));
        if (TestStorage.Citus is not null)
        {
            await Task.WhenAll(nodes.Select(node => node.SqlAsync("create extension citus")));
            await SqlAsync($"select citus_set_coordinator_host('127.0.0.1', {nodes[0].Port})");
            foreach (var worker in Workers)
            {
                await SqlAsync($"select citus_add_node('127.0.0.1', {worker.Port})");
            }
        }
    }
}
