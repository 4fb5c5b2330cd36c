using System.Diagnostics;
using Headroom.Engine.Stores;
using Headroom.Engine.Verification;
using Headroom.Storage.Postgres;

namespace Headroom.Tests.Replicas;

public class PgBouncerTests
{
    // Sessions are wiped after every transaction, and there are fewer of them than replicas, so nothing kept in one could survive.
    private const string Pooling = """
        listen_addr = 127.0.0.1
        unix_socket_dir =
        auth_type = any
        pool_mode = transaction
        default_pool_size = 2
        server_reset_query = DISCARD ALL
        server_reset_query_always = 1
        """;

    [SkippableFact]
    public async Task A_limit_holds_exactly_across_replicas_behind_pgbouncer_in_transaction_mode()
    {
        var program = Prerequisites.Program("pgbouncer");
        using var storage = new TestStorage(StoreKind.Postgres);
        var (direct, name, port) = (PostgresAddress.Parse(storage.Database!), $"test_{Guid.NewGuid():N}", LoopbackPort.Free());
        var host = direct.Host!.Split(':') is [var only, var itsPort] ? $"host={only} port={itsPort}" : $"host={direct.Host} port={direct.Port}";
        var settings = Path.Combine(storage.Folder, "pgbouncer.ini");
        await File.WriteAllTextAsync(settings, $"""
            [databases]
            {name} = {host} user={direct.Username} {(direct.Password is null ? "" : $"password={direct.Password}")}
            [pgbouncer]
            listen_port = {port}
            {Pooling}
            """);
        storage.Sql($"create database {name}");
        using var bouncer = Process.Start(program, Environment.IsPrivilegedProcess ? ["-q", "-u", "nobody", settings] : ["-q", settings]);
        try
        {
            await RaceAsync($"postgresql://{direct.Username}@127.0.0.1:{port}/{name}");
        }
        finally
        {
            bouncer.Kill();
            await bouncer.WaitForExitAsync();
            storage.Sql($"drop database {name} with (force)");
        }
    }

    private static async Task RaceAsync(string database)
    {
        await Patience.Until(() => Record.Exception(() => PostgresStore.Open(database).Dispose()) is not StoreException);
        await using Replica one = new(database), two = new(database), three = new(database);
        Replica[] replicas = [one, two, three];
        await one.DefineAsync();

        var replies = await Task.WhenAll(Enumerable.Range(0, 60).Select(i => replicas[i % 3].Claim($"{i}", "{resources: {cpu: 1}, ttlSeconds: 5}")));
        Assert.Equal((10, 50), (replies.Count(reply => reply.Status == 201), replies.Count(reply => reply.Status == 403)));

        await two.Engine.AdvanceAsync(two.Engine.Now + NodaTime.Duration.FromSeconds(5));
        Assert.Equal(201, (await three.Claim("all", "{resources: {cpu: 10}}")).Status);
        Assert.Empty((await one.Run(VerificationOperations.CheckOrganizations(default))).Value.Differences);
    }
}
