using Headroom.Storage.Postgres;
using Npgsql;
using StackExchange.Redis;

namespace Headroom.Bench.Servers;

internal static class Databases
{
    /// <summary>Far above what any run claims, so that limits are checked and never met.</summary>
    public const long Limit = 4_000_000_000_000_000;

    public static IEnumerable<string> Scopes(Tenants tenants) => Enumerable.Range(1, tenants.Organizations)
        .SelectMany(i => Enumerable.Range(1, tenants.Projects).Select(project => $"o{i}:p{project}").Prepend($"o{i}"));

    /// <summary>Redis with every write synced before it is answered, and with limits on each scope. Gives its port.</summary>
    public static async Task<int> RedisAsync(Session session, Tenants tenants)
    {
        var port = ChildProcess.FreePort();
        await ChildProcess.ServeAsync(session, port, "redis-server", [
            "--bind", "127.0.0.1", "--port", $"{port}", "--dir", session.NewFolder(),
            "--save", "", "--appendonly", "yes", "--appendfsync", "always"]);
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"127.0.0.1:{port}");
        await Task.WhenAll(Scopes(tenants).Select(scope =>
            redis.GetDatabase().HashSetAsync(scope, [new("cpu_limit", Limit), new("memory_limit", Limit)])));
        return port;
    }

    /// <summary>A new database on the server that <c>run.sh</c> starts, which has PostgreSQL's default durability.</summary>
    public static string Postgres(Session session)
    {
        var server = PostgresAddress.Parse(Environment.GetEnvironmentVariable("HEADROOM_TEST_POSTGRES")
            ?? throw new InvalidOperationException("There is no PostgreSQL."));
        server.GssEncryptionMode = GssEncryptionMode.Disable;
        var (address, name) = (server.ToString(), $"bench_{Guid.NewGuid():N}");
        Sql(address, $"create database {name}");
        session.Finally(() => Sql(address, $"drop database {name} with (force)"));
        server.Database = name;
        return server.ToString();
    }

    public static object? Sql(string address, string sql)
    {
        using var source = NpgsqlDataSource.Create(address);
        using var command = source.CreateCommand(sql);
        command.CommandTimeout = 0;
        return command.ExecuteScalar();
    }
}
