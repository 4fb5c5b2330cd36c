using System.Diagnostics.Metrics;
using Headroom.Core.Access;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Operations;
using Headroom.Engine.Stores;
using Headroom.Tests.Stores;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Tests.Replicas;

public class OverloadTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: globex}
        """;

    [Fact]
    public async Task A_tenant_whose_line_is_full_gets_503_with_retry_after_while_others_get_in()
    {
        using var storage = new TestStorage();
        using var store = new GatedStore(storage.Open());
        await using var server = await TestServer.StartAsync(
            given: Given, settings: new() { ["QueueSizePerTenant"] = "5" }, customize: builder => builder.Services.AddSingleton<IStore>(store));
        await store.CloseAsync(server.Engine);

        var flood = Enumerable.Range(0, 12).Select(i => server.Put($"acme/claims/{i}", "{resources: {cpu: 1}}")).ToList();
        await Patience.Until(() => flood.Count(request => request.IsCompleted) == 7);
        var quiet = server.Engine.RunAsync(Credential.Verified(new("test", Role.Operator)), Touch("globex", () => { }));
        store.Open();

        var answers = await Task.WhenAll(flood);
        Assert.Equal(204, (await quiet).Status);
        Assert.Equal(7, answers.Count(answer => answer.Status == 503 && answer["partial"] == "true" && answer.Headers["Retry-After"] == "1"));
        await server.Quota("acme", "cpu").Has("{used: 5}");
    }

    [Fact]
    public async Task A_quiet_tenant_is_decided_next_though_a_flood_has_filled_the_whole_queue()
    {
        using var storage = new TestStorage();
        using var store = new GatedStore(storage.Open());
        await using var engine = new HeadroomEngine(store, new() { BatchSize = 4, QueueSize = 100 });
        List<string> decided = [];
        Task<Reply<Nothing>> Ask(string tenant) =>
            engine.RunAsync(Credential.Verified(new("test", Role.Operator)), Touch(tenant, () => decided.Add(tenant))).AsTask();
        await store.CloseAsync(engine);

        List<Task<Reply<Nothing>>> requests = [.. Enumerable.Range(0, 150).Select(_ => Ask("acme")), Ask("globex")];
        store.Open();

        Assert.Equal(50, (await Task.WhenAll(requests)).Count(reply => reply.Status == 503));
        Assert.Equal(1, decided.IndexOf("globex"));
    }

    [SkippableFact]
    public async Task A_request_that_the_store_rejects_does_not_fail_the_rest_of_its_batch()
    {
        using var storage = new TestStorage(StoreKind.Postgres);
        using var store = new GatedStore(storage.Open());
        await using var engine = new HeadroomEngine(store, new());
        Task<Reply<Nothing>> Store(string root, string key) => engine.RunAsync(Credential.System, Operation.Under(root, platform =>
        {
            platform.State.Root(root).Set(Token.OfScopes, key, new TokenOfScope());
            return Reply.NoContent();
        })).AsTask();
        await store.CloseAsync(engine);

        Task<Reply<Nothing>>[] requests = [Store("acme", "before"), Store("globex", "no\0text"), Store("acme", "after")];
        store.Open();

        Assert.Equal([204, 500, 204], (await Task.WhenAll(requests)).Select(reply => reply.Status));
        using var snapshot = store.Snapshot();
        Assert.Equal("acme/after acme/before", snapshot.All().Where(row => row.Key.Kind == Token.OfScopes.Kind).Names());
    }

    [Fact]
    public async Task A_long_read_that_the_store_fails_is_counted_as_unavailable()
    {
        using var storage = new TestStorage();
        using var store = new GatedStore(storage.Open());
        await using var engine = new HeadroomEngine(store, new());

        // Other tests' engines have meters of the same name.
        var counted = new AsyncLocal<List<string>> { Value = [] };
        using var listener = new MeterListener { InstrumentPublished = Listen };
        listener.SetMeasurementEventCallback<long>((instrument, count, tags, _) =>
            counted.Value?.Add($"{instrument.Name} {string.Join(' ', tags.ToArray())} {count}"));
        listener.Start();
        store.FailsSnapshots = true;

        Assert.Equal(503, (await engine.RunAsync(Credential.System, Operation.Check(Permission.Read).Slow())).Status);
        Assert.Equal(["headroom.unavailable [cause, store] 1"], counted.Value);
    }

    private static void Listen(Instrument instrument, MeterListener listener)
    {
        if (instrument.Meter.Name == EngineMetrics.Name)
        {
            listener.EnableMeasurementEvents(instrument);
        }
    }

    private static Operation<Nothing> Touch(string root, Action decide) => Operation.Under(root, _ =>
    {
        decide();
        return Reply.NoContent();
    });

    /// <summary>A real store whose next transaction can be kept from starting, so that requests queue up behind it.</summary>
    private sealed class GatedStore(IStore inner) : IStore
    {
        private readonly ManualResetEventSlim open = new(true);
        private volatile bool waiting;

        public bool IsShared => inner.IsShared;

        public bool FailsSnapshots { get; set; }

        public Task CloseAsync(HeadroomEngine engine)
        {
            open.Reset();
            _ = engine.IsReadyAsync();
            return Patience.Until(() => waiting);
        }

        public void Open() => open.Set();

        public IStoreTransaction Begin(IReadOnlyCollection<string>? roots, IReadOnlyList<RowKey> keys, out byte[]?[] bodies)
        {
            waiting = !open.IsSet;
            open.Wait(Patience.Bound);
            return inner.Begin(roots, keys, out bodies);
        }

        public IStoreReader Snapshot() => FailsSnapshots ? throw new StoreException("No snapshot can be had.") : inner.Snapshot();

        public int Purge(short kind, long before, int limit) => inner.Purge(kind, before, limit);

        public void Dispose()
        {
            open.Dispose();
            inner.Dispose();
        }
    }
}
