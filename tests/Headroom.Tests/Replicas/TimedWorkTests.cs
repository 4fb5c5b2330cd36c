using System.Collections.Concurrent;
using Headroom.Core.Audit;
using Headroom.Core.Outbox;
using Headroom.Core.Scopes;
using Headroom.Engine.Operations;
using Headroom.Engine.Outbox;
using Headroom.Tests.Stores;

namespace Headroom.Tests.Replicas;

public class TimedWorkTests
{
    private readonly ConcurrentQueue<string> delivered = new();

    [SkippableFact]
    public async Task Timers_and_messages_of_a_replica_that_is_gone_run_once_among_the_others()
    {
        using var storage = await Replica.StorageAsync();
        List<string> posted = [];
        await using (var gone = new Replica(storage.Database!))
        {
            await gone.Claim("hold", "{resources: {cpu: 10}, ttlSeconds: 60}");
            await gone.Claim("next", "{resources: {cpu: 1}, wait: true}");
            for (var i = 0; i < 20; i++)
            {
                posted.Add(await Post(gone));
            }
        }

        await using Replica one = new(storage.Database!, new Channel(delivered)), two = new(storage.Database!, new Channel(delivered));
        one.Clock.Set(Replica.Start.AddSeconds(60));
        two.Clock.Set(Replica.Start.AddSeconds(61));
        await Task.WhenAll(Task.Run(one.Engine.DrainAsync), Task.Run(two.Engine.DrainAsync));

        Assert.Contains(storage.Dump(), row => row.Contains("claim.expire", StringComparison.Ordinal));
        Assert.Equal(posted, delivered.Order(StringComparer.Ordinal));
        var actions = (await one.Run(Operation.In("acme", Permission.Read, acme =>
            Reply.Ok(AuditTrail.Read(acme.Platform, acme, new(), null).Select(row => row.Entry.Action).ToList())))).Value;
        Assert.Equal((1, 1), (actions.Count(action => action == "claim.expire"), actions.Count(action => action == "claim.grant")));
    }

    [SkippableFact]
    public async Task A_message_whose_replica_died_holding_it_is_sent_when_the_lease_ends_and_not_before()
    {
        using var storage = await Replica.StorageAsync();
        string id;
        await using (var dying = new Replica(storage.Database!))
        {
            id = await Post(dying);
            Assert.NotNull((await dying.Run(Operation.In("acme", Permission.Operate, acme => Reply.Ok(Messages.Take(acme.Records, id, acme.Now))))).Value);
        }

        await using var survivor = new Replica(storage.Database!, new Channel(delivered));
        await survivor.Engine.DrainAsync();
        Assert.Empty(delivered);

        await survivor.Engine.AdvanceAsync(survivor.Engine.Now + (Messages.Lease * 10));
        Assert.Equal([id], delivered);
    }

    private static async Task<string> Post(Replica replica) => (await replica.Run(
        Operation.InOrganization("acme", Permission.Operate, acme => Reply.Ok(Messages.Post(acme, "test", "somewhere", "hello").Id)))).Value;

    private sealed class Channel(ConcurrentQueue<string> delivered) : IChannel
    {
        public string Name => "test";

        public Task DeliverAsync(Message message, CancellationToken cancellation)
        {
            delivered.Enqueue(message.Id);
            return Task.CompletedTask;
        }
    }
}
