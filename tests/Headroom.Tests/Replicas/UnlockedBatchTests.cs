using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Operations;
using Headroom.Engine.Timers;
using Headroom.Storage.Postgres;

namespace Headroom.Tests.Replicas;

/// <summary>A replica that meets no other decides from its cache. Whatever another has done meanwhile must still bind it.</summary>
public class UnlockedBatchTests
{
    private static readonly Dictionary<string, (Func<Replica, string, Task> Change, int Status)> Changes = new()
    {
        ["the room is taken"] = ((other, _) => other.Claim("big", "{resources: {cpu: 10}}"), 403),
        ["the id is taken"] = ((other, _) => other.Claim("next"), 200),
        ["the token is revoked"] = ((other, id) => other.Run(TokenOperations.Revoke(id)), 401),
        ["the limit is lowered"] = (
            (other, _) => other.Run(Kinds.Resource.Put(null, "cpu", new ResourceDefinition { Type = "allocation", Defaults = new(Organization: 0) })), 403),
    };

    public static IEnumerable<object[]> Cases => from name in Changes.Keys from dryRun in new[] { false, true } select new object[] { name, dryRun };

    [SkippableFact]
    public async Task A_claim_takes_one_round_trip_and_a_release_two()
    {
        using var storage = await Replica.StorageAsync();
        using var proxy = new DatabaseProxy(storage.Database!);
        using var store = PostgresStore.Open(proxy.Database + ";Max Auto Prepare=0");
        await using var engine = new HeadroomEngine(store, new() { Clock = new TestClock(Replica.Start) });
        var token = Credential.Bearer((await engine.RunAsync(Credential.System, TokenOperations.Create(new() { Role = "service" }))).Value.Token);
        async Task<int> Trips<T>(Operation<T> operation)
        {
            var before = proxy.RoundTrips;
            Assert.Null((await engine.RunAsync(token, operation)).Problem);
            return proxy.RoundTrips - before;
        }

        // After a pause the connection is tried first, so the fewest of several is what counts.
        List<(int Claim, int DryRun, int Release)> trips = [];
        for (var i = 0; i < 8; i++)
        {
            trips.Add((await Trips(Put($"{i}")), await Trips(Put("probe", dryRun: true)), await Trips(ClaimOperations.Release("acme", $"{i}"))));
        }

        Assert.Equal((1, 1, 2), (trips.Min(each => each.Claim), trips.Min(each => each.DryRun), trips.Min(each => each.Release)));
    }

    [SkippableTheory, MemberData(nameof(Cases))]
    public async Task What_another_replica_has_committed_binds_at_once(string change, bool dryRun)
    {
        using var storage = await Replica.StorageAsync();
        await using Replica alone = new(storage.Database!), other = new(storage.Database!);
        var token = (await other.Run(TokenOperations.Create(new() { Role = "service" }))).Value;
        async Task<int> Claim(string id, bool isDry) => (await alone.Engine.RunAsync(Credential.Bearer(token.Token), Put(id, isDry))).Status;
        for (var i = 0; i < 10; i++)
        {
            Assert.Equal(200, await Claim("probe", isDry: true));
        }

        await Changes[change].Change(other, token.Id);

        Assert.Equal(Changes[change].Status, await Claim("next", dryRun));
    }

    // Taken for new, the claim would either pass and collide with its own row, or be refused and write no such row.
    [SkippableTheory, InlineData(9), InlineData(10)]
    public async Task An_id_that_was_guessed_to_be_new_counts_once(int claims)
    {
        using var storage = await Replica.StorageAsync();
        await using var replica = new Replica(storage.Database!);
        for (var i = 0; i < claims; i++)
        {
            Assert.Equal(201, (await replica.Claim($"{i}")).Status);
        }

        var repeats = await Task.WhenAll(Enumerable.Range(0, claims).Select(i => replica.Claim($"{i}")));

        Assert.All(repeats, repeat => Assert.Equal(200, repeat.Status));
    }

    [SkippableFact]
    public async Task A_clock_that_another_replica_has_moved_binds_though_nothing_else_has_changed()
    {
        using var storage = await Replica.StorageAsync();
        await using Replica alone = new(storage.Database!), other = new(storage.Database!);
        await alone.Claim("a");
        await alone.Claim("b");

        other.Clock.Set(Replica.Start.AddSeconds(30));
        Assert.True(await other.Engine.IsReadyAsync());

        Assert.Equal(Replica.Start.AddSeconds(31), (await alone.Claim("hold", "{resources: {cpu: 1}, ttlSeconds: 1}")).Value.ExpiresAt);
    }

    private static Operation<ClaimReply> Put(string id, bool dryRun = false) =>
        ClaimOperations.Put("acme", id, Replica.Body<ClaimRequest>("{resources: {cpu: 1}}"), dryRun);
}
