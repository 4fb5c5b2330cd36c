using Headroom.Core.Meters;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Operations;
using Headroom.Server.Hosting;
using Headroom.Server.Metering;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Headroom.Tests.Metering;

public sealed class OutsideMeteringTests : IAsyncLifetime
{
    private const string Given = """
        - {kind: Resource, name: tokens, type: metered, dimensions: [model], outside: {mode: forward, meter: llm_tokens}}
        - {kind: Resource, name: traffic, type: metered, defaults: {organization: 100}, outside: {mode: read, meter: egress}}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        - {kind: Grant, scope: acme, name: contract, limits: [{resource: tokens, value: 1e17}]}
        """;

    private FakeMeteringService service = null!;

    public static TheoryData<StoreKind, string> Pairs { get; } =
        new() { { StoreKind.Sqlite, "amberflo" }, { StoreKind.Postgres, "openmeter" }, { StoreKind.Sqlite, "openmeter" } };

    public async Task InitializeAsync() => service = await FakeMeteringService.StartAsync();

    public async Task DisposeAsync() => await service.DisposeAsync();

    [SkippableTheory, MemberData(nameof(Pairs))]
    public async Task Only_what_is_recorded_is_forwarded_once_and_exactly(StoreKind store, string provider)
    {
        await using var server = await Start(store, provider);
        const string Usage = "{id: a, resources: {tokens: '9007199254740993.5', calls: 1}, labels: {model: large, user: private}}";
        await server.Post("acme:web/usage", Usage).Is(201);
        await server.Post("acme:web/usage", Usage).Is(200);
        await server.Post("acme:web/usage?dryRun=true", "{id: b, resources: {tokens: 1}}").Is(200);
        await server.Post("acme:web/usage", "{id: c, resources: {tokens: 1e17}}").Is(429);
        await server.Put("acme/claims/a", "{resources: {tokens: 50}, ttlSeconds: 60}").Is(201);
        await server.Post("acme/claims/a/settle", "{resources: {tokens: 7}}").Is(200);

        await Deliver(server, count: 2);

        Assert.Equal(
            [("llm_tokens", "acme", 7, "{}"), ("llm_tokens", "acme:web", 9007199254740993.5m, """{"model":"large"}""")],
            service.Events.OrderBy(sent => sent.Value).Select(sent => (sent.Meter, sent.Subject, sent.Value, sent.Labels)));
        Assert.Equal(2, service.Events.DistinctBy(sent => sent.Id).Count());
    }

    [Theory, InlineData("amberflo"), InlineData("openmeter")]
    public async Task A_retry_keeps_its_id_and_time_over_a_restart(string provider)
    {
        await using var server = await Start(provider: provider);
        service.Fail(500);
        await server.Post("acme/usage", "{id: a, resources: {tokens: 5}, enforce: false, time: '2025-12-31T10:00:00Z'}").Is(201);
        await server.Engine.DrainAsync();

        service.Interfere = null;
        await server.RestartAsync();
        await server.Clock("2026-01-02T00:00:00Z");

        Assert.Equal(2, service.Events.Count);
        Assert.Equal(FakeMeteringService.Time("2025-12-31T10:00:00Z"), Assert.Single(service.Events.Distinct()).Time);
    }

    [SkippableTheory, MemberData(nameof(Pairs))]
    public async Task A_reading_replaces_what_was_counted_and_limits_go_by_it(StoreKind store, string provider)
    {
        await using var server = await Start(store, provider);
        await server.Post("acme:web/usage", "{id: early, resources: {traffic: 3}, enforce: false}").Is(201);
        service.Add("acme:web", 60.5m);
        service.Add("acme", 20);
        service.Add("acme", 1000, time: "2025-12-31T23:59:59Z");
        service.Add("acme", 1000, meter: "ingress");
        service.Add("globex", 1);
        Assert.All(await Task.WhenAll(server.Replicas.Select((_, index) => Reader(server, index).ReadDueAsync())), Assert.Null);

        await server.Quota("acme:web", "traffic").Has("{used: 60.5}");
        await server.Post("acme:web/usage", "{id: a, resources: {traffic: 19.5}}").Is(201);
        await server.Post("acme:web/usage", "{id: b, resources: {traffic: 1}}").Is(429, "{code: quota_exceeded}");

        service.Add("acme:web", 10);
        await ReadAt(server, "2026-01-01T00:00:59Z");
        await server.Quota("acme", "traffic").Has("{used: 100}");
        await ReadAt(server, "2026-01-01T00:01:00Z");
        await server.Quota("acme", "traffic").Has("{used: 90.5}");
        await server.Quota("globex", "traffic").Has("{used: 1}");
    }

    [Theory, InlineData("amberflo"), InlineData("openmeter")]
    public async Task Past_its_greatest_age_a_figure_gives_an_outage_and_never_over_quota(string provider)
    {
        await using var server = await Start(provider: provider);
        await server.Post("acme/usage", "{id: a, resources: {traffic: 1}}").Is(503, "{code: unavailable}");
        service.Add("acme", 50);
        await ReadAt(server, TestServer.Start);

        await server.Clock("2026-01-01T00:05:00Z");
        foreach (var (status, body) in new[] { (500, "fake-key"), (302, ""), (200, "{}"), (200, "<html>"), (200, """{"data":[{}],"clientMeters":[{}]}""") })
        {
            service.Fail(status, body);
            Assert.DoesNotContain("fake-key", Assert.IsType<string>(await Reader(server).ReadDueAsync()));
        }

        await server.Post("acme/usage", "{id: a, resources: {traffic: 1}}").Is(201);
        await server.Clock("2026-01-01T00:05:01Z");
        var refusal = await server.Post("acme/usage", "{id: b, resources: {traffic: 1}}").Is(503, "{code: unavailable, partial: true, violations: null}");
        Assert.Contains("last read at 2026-01-01T00:00:00Z", refusal["detail"]);
        await server.Post("acme/usage", "{id: b, resources: {traffic: 100}}").Is(503);
        await server.Post("acme/usage", "{id: b, resources: {traffic: 101}}").Is(403, "{code: quota_exceeded}");
        await server.Put("acme/claims/hold", "{resources: {traffic: 1}, ttlSeconds: 60}").Is(503);
        await server.Post("acme/usage", "{id: c, resources: {traffic: 1}, enforce: false}").Is(201);
        await server.Post("acme/usage", "{id: d, resources: {tokens: 1}}").Is(201);
        await server.Quota("acme", "traffic").Has("{used: 52}");

        service.Interfere = null;
        Assert.Null(await Reader(server).ReadDueAsync());
        await server.Post("acme/usage", "{id: b, resources: {traffic: 1}}").Is(201);
    }

    [Theory]
    [InlineData("defaults: {organization: 100}, outside: {mode: read, meter: egress, whenStale: allow}")]
    [InlineData("outside: {mode: read, meter: egress}")]
    public async Task No_figure_is_needed_where_stale_ones_are_allowed_or_there_is_no_limit(string fields)
    {
        await using var server = await Start();
        await server.Apply($"{{kind: Resource, name: traffic, type: metered, {fields}}}").Is(200);

        await server.Post("acme/usage", "{id: a, resources: {traffic: 100}}").Is(201);
    }

    [Fact]
    public async Task A_service_that_hangs_holds_up_no_decision_and_usage_recorded_meanwhile_stays_counted()
    {
        await using var server = await Start();
        await ReadAt(server, TestServer.Start);
        await server.Clock("2026-01-01T00:01:00Z");
        service.Add("acme", 40);
        using var calls = new SemaphoreSlim(0);
        var release = new TaskCompletionSource<string?>();
        service.Interfere = _ =>
        {
            calls.Release();
            return release.Task;
        };

        // Two readers ask for both organizations, and a delivery hangs beside them.
        var readings = Task.WhenAll(Reader(server).ReadDueAsync(), Reader(server).ReadDueAsync());
        await server.Post("acme/usage", "{id: a, resources: {tokens: 1}}").Is(201);
        for (var i = 0; i < 5; i++)
        {
            Assert.True(await calls.WaitAsync(TimeSpan.FromMinutes(1)));
        }

        await server.Post("acme/usage", "{id: b, resources: {traffic: 2, calls: 1}}").Is(201);
        Assert.False(readings.IsCompleted);
        release.SetResult(null);

        Assert.All(await readings, Assert.Null);
        await server.Quota("acme", "traffic").Has("{used: 42}");
    }

    [Fact]
    public async Task Charges_follow_the_outside_figure_up_and_down()
    {
        await using var server = await Start();
        await server.Apply("{kind: Tariff, name: traffic, resource: traffic, price: 0.5}").Is(200);
        await ReadAt(server, TestServer.Start);
        await server.Post("acme/usage", "{id: a, resources: {traffic: 4}}").Is(201);
        service.Add("acme", 10);

        await ReadAt(server, "2026-01-01T00:01:00Z");
        await server.Get("acme/balance").Has("{balance: -5}");

        service.Add("acme", -2);
        await ReadAt(server, "2026-01-01T00:02:00Z");
        await server.Get("acme/balance").Has("{balance: -4}");
    }

    [Fact]
    public async Task A_period_that_has_ended_is_read_once_more()
    {
        await using var server = await Start();
        service.Add("acme", 10);
        await ReadAt(server, "2026-01-31T23:59:30Z");
        service.Add("acme", 5, "2026-01-31T23:59:59Z");
        service.Add("acme", 2, "2026-02-01T00:00:00Z");

        await ReadAt(server, "2026-02-01T00:00:01Z");

        await server.Get($"acme/history?resource=traffic&step=month&from={TestServer.Start}").Has("{series: [{points: [{value: 15}, {value: 2}]}]}");
    }

    [Fact]
    public async Task Deleting_or_moving_a_project_neither_frees_nor_repeats_its_usage()
    {
        await using var server = await Start();
        service.Add("acme:web", 30);
        await ReadAt(server, TestServer.Start);

        await server.Delete("acme:web").Is(204);
        await ReadAt(server, "2026-01-01T00:01:00Z");
        await server.Put("acme:web").Is(201);
        service.Add("acme:web", 1);
        await ReadAt(server, "2026-01-01T00:02:00Z");
        await server.Post("acme:web/move", "{parent: globex}").Is(200);
        await ReadAt(server, "2026-01-01T00:03:00Z");

        await server.Quota("acme", "traffic").Has("{used: 31}");
        await server.Quota("globex:web", "traffic").Has("{used: 1}");
        await server.Quota("globex", "traffic").Has("{used: 0}");
    }

    [Fact]
    public async Task The_server_reads_every_scope_of_every_organization_by_itself()
    {
        var scopes = Enumerable.Range(10, 70).Select(i => $"z{i}").Concat(Enumerable.Range(0, 30).Select(i => $"z79:p{i}")).ToList();
        scopes.ForEach(scope => service.Add(scope, 1));
        var given = Given + string.Concat(scopes.Select(scope => $"\n- {{kind: Scope, name: '{scope}'}}"));
        await using var server = await TestServer.StartAsync(given: given, settings: service.Settings("openmeter", pollSeconds: "0.05"));

        await Patience.Until(async () => (await server.Quota("z79", "traffic"))["used"] == "31");

        await server.Quota("z10", "traffic").Has("{used: 1}");
    }

    [Fact]
    public async Task A_new_period_starts_from_zero_though_nothing_was_recorded_as_the_last_one_closed()
    {
        await using var server = await Start();
        await server.Apply("{kind: Tariff, name: traffic, resource: traffic, price: 1}").Is(200);
        service.Add("acme:web", 100);
        await ReadAt(server, "2026-01-31T23:00:00Z");
        service.Add("acme:web", 5, "2026-02-01T00:00:10Z");

        await ReadAt(server, "2026-02-01T00:01:00Z");

        await server.Quota("acme", "traffic").Has("{used: 5}");
        await server.Get("acme/balance").Has("{balance: -105}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task A_count_that_is_not_what_was_read_is_found_and_after_a_repair_the_next_reading_charges_the_rest()
    {
        await using var server = await Start();
        await server.Apply("{kind: Tariff, name: traffic, resource: traffic, price: 1}").Is(200);
        service.Add("acme", 5);
        await ReadAt(server, "2026-01-01T01:00:00Z");
        service.Add("acme", 100);
        await server.Engine.RunAsync(Credential.System, Operation.InOrganization("acme", Permission.Operate, acme =>
        {
            var (key, figure) = acme.Records.Scan(MeterTotal.Table).Single();
            acme.Records.Set(MeterTotal.Table, key, figure with { Counted = Amount.Of(105) });
            return Reply.NoContent();
        }));

        await server.Get("/v1/verify/organizations").Has("{differences: [{figure: read, resource: traffic, stored: 5, counted: 105}]}");
        await server.Post("/v1/repair/organizations/acme").Is(200);
        await ReadAt(server, "2026-01-01T01:00:01Z");

        await server.Get("acme/balance").Has("{balance: -105}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    [Fact]
    public async Task An_outside_meter_that_could_not_work_is_refused()
    {
        await using var server = await Start();

        await server.Put("/v1/resources/x", "{type: allocation, outside: {mode: read, meter: m}}").Is(400, "{field: outside}");
        await server.Put("/v1/resources/x", "{type: metered, dimensions: [a], outside: {mode: read, meter: m}}").Is(400, "{field: dimensions}");
        await server.Put("/v1/resources/x", "{type: metered, outside: {mode: read, meter: m, maxAgeSeconds: 5}}").Is(400, "{field: outside.maxAgeSeconds}");
        await server.Put("/v1/resources/x", "{type: metered, outside: {mode: forward, meter: m, whenStale: allow}}").Is(400, "{field: outside.mode}");
        await server.Get("/v1/resources/traffic").Has("{outside: {meter: egress, mode: read, maxAgeSeconds: 300, whenStale: deny}}");
    }

    [Theory, InlineData("Url", null), InlineData("Provider", null), InlineData("Url", "meters"), InlineData("Key", "two words")]
    public async Task A_setting_that_is_missing_or_wrong_stops_the_start(string name, string? value)
    {
        var settings = service.Settings("amberflo");
        settings[$"Metering:{name}"] = value;

        var fault = await Assert.ThrowsAsync<SetupException>(() => TestServer.StartAsync(settings: settings));

        Assert.Contains(name, fault.Message);
        Assert.DoesNotContain("two words", fault.Message);
    }

    private static MeterReader Reader(TestServer server, int replica = 0) =>
        server.Replicas[replica].Services.GetServices<IHostedService>().OfType<MeterReader>().Single();

    private static async Task ReadAt(TestServer server, string now)
    {
        await server.Clock(now);
        Assert.Null(await Reader(server).ReadDueAsync());
    }

    private Task<TestServer> Start(StoreKind store = StoreKind.Sqlite, string provider = "openmeter") =>
        TestServer.StartAsync(store, Given, service.Settings(provider));

    // The other replica may be the one that has taken a message.
    private Task Deliver(TestServer server, int count) => Patience.Until(async () =>
    {
        await server.Engine.DrainAsync();
        return service.Events.Count >= count;
    });
}
