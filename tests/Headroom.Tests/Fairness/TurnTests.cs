using Headroom.Engine.Access;
using Headroom.Engine.Claims;
using Headroom.Engine.Operations;
using Headroom.Engine.Stores;

namespace Headroom.Tests.Fairness;

public class TurnTests
{
    private const int Size = 600;
    private static readonly ClaimRequest OneCpu = new() { Resources = new Dictionary<string, Quantity> { ["cpu"] = 1 } };

    [SkippableTheory, BothStores]
    public async Task Others_are_answered_while_a_long_queue_is_let_in_and_no_newer_claim_passes_it(StoreKind store)
    {
        var watch = new StoreWatch();
        await using var server = await TestServer.StartAsync(store, Workloads.Given, new() { ["Lanes"] = "1" }, watch.Install);
        await Workloads.Queue(server, Size);
        Task<Reply<ClaimReply>>? other = null, newer = null;
        var commitsAfterOther = 0;
        watch.BeforeCommit = _ =>
        {
            other ??= server.Engine.RunAsync(Credential.System, ClaimOperations.Put("other", "vm", OneCpu)).AsTask();
            newer ??= server.Engine.RunAsync(Credential.System, ClaimOperations.Put("acme", "vm", OneCpu)).AsTask();
            commitsAfterOther += other.IsCompleted ? 1 : 0;
        };

        await server.Put("acme/grants/cpu", $"{{limits: [{{resource: cpu, value: {Size}}}]}}").Is(200);

        Assert.Equal((201, 403), ((await other!).Status, (await newer!).Status));
        Assert.InRange(commitsAfterOther, 1, Size);
        await server.Get("acme:web/claims?phase=pending").Has($"{{items: [{{id: {Workloads.Id(Size - 1)}}}]}}");
    }

    [SkippableTheory, BothStores]
    public async Task A_queue_that_was_being_let_in_when_the_server_died_goes_on_in_order(StoreKind store)
    {
        var watch = new StoreWatch();
        await using var server = await TestServer.StartAsync(store, Workloads.Given, new() { ["Logging:LogLevel:Default"] = "None" }, watch.Install);
        await Workloads.Queue(server, Size);
        var commits = 0;
        watch.BeforeCommit = _ => Fail(++commits > 2);

        // The grant itself is stored by the first commit, so it is answered as such.
        await server.Put("acme/grants/cpu", $"{{limits: [{{resource: cpu, value: {Size}}}]}}").Is(200);
        await server.RestartAsync(() => watch.BeforeCommit = null);

        Assert.Equal(3, commits);
        await server.Put("acme/claims/newer", "{resources: {cpu: 1}}").Is(403);
        await server.Get("acme:web/claims?phase=pending").Has($"{{items: [{{id: {Workloads.Id(Size - 1)}}}]}}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [SkippableTheory, BothStores]
    public async Task A_plan_that_gets_a_subscriber_while_its_subscribers_are_looked_for_is_not_deleted(StoreKind store)
    {
        var watch = new StoreWatch();
        await using var server = await TestServer.StartAsync(store, Workloads.Given, customize: watch.Install);
        await Workloads.Organizations(server, 100);
        watch.AfterSnapshot = () =>
        {
            watch.AfterSnapshot = null;
            server.Put("other/subscription", "{plan: old}").Is(201).Wait();
        };

        var refused = await server.Delete("/v1/plans/old").Is(409);

        Assert.Contains("other", refused["detail"], StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task Nothing_that_a_tenant_asks_for_takes_the_lock_on_everything()
    {
        var watch = new StoreWatch();
        var given = Workloads.Given + "\n- {kind: Resource, name: events, type: metered, meter: {eventType: call}}";
        await using var server = await TestServer.StartAsync(StoreKind.Postgres, given, customize: watch.Install);
        await server.Put("acme/grants/cpu", "{limits: [{resource: cpu, value: 1}]}").Is(201);
        var (admin, service) = (await server.Token("admin", "acme"), await server.Token("service"));
        static string Event(string subject) => $"{{specversion: '1.0', id: {subject}, source: s, type: call, subject: {subject}}}";
        watch.Batches.Clear();

        var token = await server.Post("/v1/tokens", "{role: viewer, scope: acme}", admin).Is(201);
        await server.Get("acme/quotas", token["token"]).Is(200);
        await server.Get("acme/quotas", token["token"]).Is(200);
        await server.Delete($"/v1/tokens/{token["id"]}", admin).Is(204);
        await server.Get("acme/quotas", token["token"]).Is(401);
        await server.Get("acme/quotas", token["token"]).Is(401);
        var request = await server.Post("acme/requests", "{resource: cpu, value: 9, reason: Launch}", admin).Is(201);
        await server.Delete($"acme/requests/{request["id"]}", admin).Is(200);
        await server.Apply("{kind: Scope, name: 'acme:new'}", admin).Is(200);
        await server.Delete("acme:new", admin).Is(204);
        var events = TestServer.Json($"[{Event("acme")}, {Event("other")}]", "application/cloudevents-batch+json");
        await server.Send(HttpMethod.Post, "/v1/events", events, service).Is(204);

        Assert.DoesNotContain(watch.Batches, batch => batch.LocksEverything);
        await server.Put("/v1/plans/new").Is(201);
        Assert.Contains(watch.Batches, batch => batch.LocksEverything);
    }

    [SkippableTheory, BothStores]
    public async Task Requests_whose_operations_are_slow_are_spread_over_batches_and_keep_their_order(StoreKind store)
    {
        var watch = new StoreWatch { Stopwatch = new SlowStopwatch() };
        await using var server = await TestServer.StartAsync(store, Workloads.Given, customize: watch.Install);
        await server.Put("acme/grants/cpu", "{limits: [{resource: cpu, value: 40}]}").Is(201);
        var ids = Enumerable.Range(0, 60).Select(Workloads.Id).ToList();
        var claims = ids.ToDictionary(id => id, _ => new ClaimContent { Resources = OneCpu.Resources });
        var list = new ReconcileRequest { Owner = "compute", AsOf = server.Engine.Now.ToDateTimeOffset(), Claims = claims };
        watch.Batches.Clear();

        var replies = await server.Engine.RunAsync(Credential.System, [.. ids.Select(id => ClaimOperations.Put("acme", id, OneCpu))]);
        var reconciled = await server.Engine.RunAsync(Credential.System, ReconcileOperations.Reconcile("other", list));

        Assert.Equal(ids.Select((_, index) => index < 40 ? 201 : 403), replies.Select(reply => reply.Status));
        Assert.Equal(ids, reconciled.Value.Added);
        Assert.InRange(watch.Batches.Count, 30, 120);
    }

    [SkippableTheory, BothStores]
    public async Task A_request_that_an_outage_cuts_short_is_a_503_as_a_whole_and_counts_once_when_repeated(StoreKind store)
    {
        var watch = new StoreWatch { Stopwatch = new SlowStopwatch() };
        var given = Workloads.Given + "\n- {kind: Resource, name: events, type: metered, meter: {eventType: call}}";
        await using var server = await TestServer.StartAsync(store, given, new() { ["Logging:LogLevel:Default"] = "None" }, watch.Install);
        static string Each(Func<int, string> item) => $"[{string.Join(", ", Enumerable.Range(0, 60).Select(item))}]";
        var claims = Each(i => $"{{method: PUT, path: /v1/scopes/other/claims/c{i}, body: {{resources: {{cpu: 1}}}}}}");
        var events = Each(i => $"{{specversion: '1.0', id: e{i}, source: s, type: call, subject: other}}");
        Task<Answer> SendClaims() => server.Post("/v1/batch", $"{{operations: {claims}}}");
        Task<Answer> SendEvents() => server.Send(
            HttpMethod.Post, "/v1/events?partial=true", TestServer.Json(events, "application/cloudevents-batch+json"), TestServer.AdminToken);

        foreach (var (resource, send) in new Dictionary<string, Func<Task<Answer>>> { ["events"] = SendEvents, ["cpu"] = SendClaims })
        {
            var commits = 0;
            watch.BeforeCommit = writes => Fail(writes.Count > 0 && ++commits > 3);
            await send().Is(503, "{code: unavailable}");

            watch.BeforeCommit = null;
            Assert.InRange(int.Parse((await server.Quota("other", resource))["used"], provider: null), 1, 59);
            await send().Is(200);
            await server.Quota("other", resource).Has("{used: 60}");
        }
    }

    private static void Fail(bool fails)
    {
        if (fails)
        {
            throw new StoreException("The disk is gone.");
        }
    }

    // Ten milliseconds pass between any two looks at it.
    private sealed class SlowStopwatch : TimeProvider
    {
        private long looks;

        public override long TimestampFrequency => 100;

        public override long GetTimestamp() => Interlocked.Increment(ref looks);
    }
}
