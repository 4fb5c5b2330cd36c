using System.Collections.Concurrent;
using System.Text;
using Headroom.Core.Edits;
using Headroom.Core.Outbox;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Operations;
using Headroom.Engine.Outbox;
using Headroom.Engine.Stores;
using Headroom.Engine.Timers;

namespace Headroom.Tests.Notifications;

public class OutboxSenderTests
{
    private static readonly TestClock Clock = new(DateTimeOffset.Parse(TestServer.Start, null));

    [SkippableTheory, BothStores]
    public async Task A_channel_that_hangs_holds_up_only_its_own_messages_and_loses_none(StoreKind kind)
    {
        const int Backlog = ChannelQueue.MaxQueued + 300;
        var answer = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Channel hanging = new("hanging", answer.Task), working = new("working", Task.CompletedTask);
        using var storage = new TestStorage(kind);
        using var store = storage.Open();
        await using var engine = new HeadroomEngine(store, new() { Clock = Clock, Channels = [hanging, working] });
        await PostAsync(engine, [.. Enumerable.Repeat("hanging", Backlog), "working"]);

        var draining = engine.DrainAsync();
        await Patience.Until(() => !working.Taken.IsEmpty && hanging.Taken.Count >= ChannelQueue.MaxConcurrent);
        var underWay = hanging.Taken.Count;
        answer.SetResult();
        await draining;

        Assert.Equal(ChannelQueue.MaxConcurrent, underWay);
        Assert.Equal((Backlog, Backlog, 1), (hanging.Taken.Count, hanging.Taken.Distinct().Count(), working.Taken.Count));
    }

    [Fact]
    public async Task A_message_that_cannot_be_read_holds_up_no_other()
    {
        var working = new Channel("working", Task.CompletedTask);
        using var storage = new TestStorage();
        using var store = storage.Open();
        using (var transaction = store.Begin(null, [], out _))
        {
            await transaction.CommitAsync([new(new Row(new("acme", Message.Unsent.Kind, "0"), Encoding.UTF8.GetBytes("{damaged"), Time: 0))], 0);
        }

        await using var engine = new HeadroomEngine(store, new() { Clock = Clock, Channels = [working] });
        await PostAsync(engine, ["working"]);
        await engine.DrainAsync();

        Assert.Single(working.Taken);
    }

    private static async Task PostAsync(HeadroomEngine engine, List<string> channels)
    {
        var posted = await engine.RunAsync(Credential.System, Operation.Global(Permission.Operate, platform =>
        {
            var acme = ScopeEdits.Put(platform, ScopePath.Parse("acme"), scope => scope).Node.Organization;
            channels.ForEach(channel => Messages.Post(acme, channel, "somewhere", "hello"));
            return Reply.NoContent();
        }));
        Assert.Null(posted.Problem);
    }

    private sealed class Channel(string name, Task answer) : IChannel
    {
        public string Name => name;

        public ConcurrentQueue<string> Taken { get; } = [];

        public Task DeliverAsync(Message message, CancellationToken cancellation)
        {
            Taken.Enqueue(message.Id);
            return answer;
        }
    }
}
