using Headroom.Engine.Stores;
using Headroom.Storage.Postgres;
using Headroom.Tests.Stores;
using static Headroom.Tests.Stores.Rows;

namespace Headroom.Tests.Replicas;

/// <summary>The bounds are PostgreSQL's own timers, so each of these takes a few real seconds.</summary>
public class BoundsTests
{
    [SkippableFact]
    public void A_busy_transaction_outlives_the_idle_bound_and_others_wait_for_it_only_so_long()
    {
        using TestStorage storage = new(StoreKind.Postgres), neighbour = new(StoreKind.Postgres);
        using IStore busy = storage.Open(), other = storage.Open(), apart = neighbour.Open();
        using var transaction = busy.Begin(null, [], out _);

        apart.Put(Write("a", "x"));
        Assert.Contains("lock timeout", Assert.Throws<StoreException>(() => other.Put(Write("a", "x", "2"))).Message, StringComparison.Ordinal);
        transaction.Commit([Write("a", "x", "1")], 0);

        Assert.Equal("1", other.Text("a", "x"));
    }

    [SkippableFact]
    public async Task A_replica_that_freezes_in_the_middle_of_a_message_loses_its_locks_and_its_writes()
    {
        using var storage = await Replica.StorageAsync();
        using var proxy = new DatabaseProxy(storage.Database!);
        using var frozen = PostgresStore.Open(proxy.Database);
        await using var other = new Replica(storage.Database!);
        using var transaction = frozen.Begin(["acme"], [], out _);

        proxy.FallSilent(afterBytes: 100_000);
        var commit = Task.Factory.StartNew(() => transaction.Commit([Write("acme", "x", new string('1', 200_000))], 0), TaskCreationOptions.LongRunning);
        await Patience.Until(() => proxy.IsSilent);

        await Patience.Until(async () => (await other.Claim("a")).Status == 201);
        proxy.Heal();
        await Assert.ThrowsAsync<StoreException>(() => commit);
        Assert.Null(frozen.Text("acme", "x"));
    }
}
