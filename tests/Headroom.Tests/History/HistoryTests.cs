namespace Headroom.Tests.Usage;

public class HistoryTests
{
    private const string Given = """
        - {kind: Resource, name: tokens, type: metered, dimensions: [model]}
        - {kind: Resource, name: cpu, type: allocation, unit: cores}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        - {kind: Scope, name: kolkata, timeZone: Asia/Kolkata}
        """;

    private const string Hours = "step=hour&from=2026-01-01T00:00:00Z";

    [SkippableTheory, BothStores]
    public async Task Usage_adds_up_by_step_scope_and_label_and_late_usage_counts_at_its_time(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Post("acme:web/usage", "{id: a, resources: {tokens: 5}, labels: {model: small}}").Is(201);
        await server.Clock("2026-01-01T02:30:00Z");
        await server.Post("acme/usage", "{id: b, resources: {tokens: 20}, labels: {model: large}}").Is(201);
        await server.Post("acme:web/usage", "{id: c, resources: {tokens: 1}, enforce: false, time: '2026-01-01T00:59:59Z'}").Is(201);

        await server.Get($"acme/history?resource=tokens&{Hours}").Has("""
            type: metered
            series: [{points: [{start: '2026-01-01T00:00:00Z', end: '2026-01-01T01:00:00Z', value: 6, average: null}, {value: 0}, {value: 20}]}]
            """);
        Assert.Equal(["large: 0 0 20", "small: 5 0 0", ": 1 0 0"], await Chart(server, $"acme/history?resource=tokens&by=model&{Hours}"));
        Assert.Equal([": 6 0"], await Chart(server, $"acme:web/history?resource=tokens&{Hours}&to=2026-01-01T02:00:00Z"));
        Assert.Equal([": 0 0 0 0 0 0 0 0 0 0 0 26"], await Chart(server, "acme/history?resource=tokens&step=month"));
    }

    [Fact]
    public async Task Days_are_those_of_the_organizations_time_zone()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Clock("2026-01-01T18:29:59Z");
        await server.Post("kolkata/usage", "{id: a, resources: {tokens: 1}}").Is(201);
        await server.Clock("2026-01-01T18:30:00Z");
        await server.Post("kolkata/usage", "{id: b, resources: {tokens: 2}}").Is(201);

        await server.Get("kolkata/history?resource=tokens&from=2026-01-01T00:00:00Z")
            .Has("{series: [{points: [{start: '2025-12-31T18:30:00Z', value: 1}, {start: '2026-01-01T18:30:00Z', value: 2}]}]}");
    }

    [SkippableTheory, BothStores]
    public async Task An_allocation_has_its_level_at_each_steps_end_and_its_average(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Clock("2026-01-01T00:15:00Z");
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 4}}").Is(201);
        await server.Put("acme:web/claims/hold", "{resources: {cpu: 100}, ttlSeconds: 600}").Is(201);
        await server.Clock("2026-01-01T02:30:00Z");
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 8}}").Is(200);
        await server.Clock("2026-01-01T03:15:00Z");
        await server.Delete("acme:web/claims/vm").Is(204);
        await server.Clock("2026-01-01T03:30:00Z");

        Assert.Equal([": 4~3 4~4 8~6 0~4"], await Chart(server, $"acme/history?resource=cpu&{Hours}"));
        Assert.Equal([": 4~4"], await Chart(server, "acme/history?resource=cpu&step=hour&from=2026-01-01T01:10:00Z&to=2026-01-01T01:20:00Z"));
        Assert.Equal([": 0~4.285714286"], await Chart(server, "acme/history?resource=cpu&from=2026-01-01T00:00:00Z"));
    }

    [SkippableTheory, BothStores]
    public async Task A_moved_project_keeps_its_history_and_its_past_stays_with_its_old_ancestors(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 4}}").Is(201);
        await server.Post("acme:web/usage", "{id: a, resources: {tokens: 5}}").Is(201);
        await server.Clock("2026-01-01T01:15:00Z");
        await server.Post("acme:web/move", "{parent: globex}").Is(200);
        await server.Post("globex:web/usage", "{id: b, resources: {tokens: 2}}").Is(201);
        await server.Clock("2026-01-01T02:00:00Z");

        Assert.Equal([": 4~4 0~1 0~0"], await Chart(server, $"acme/history?resource=cpu&{Hours}"));
        Assert.Equal([": 0~0 4~3 4~4"], await Chart(server, $"globex/history?resource=cpu&{Hours}"));
        Assert.Equal([": 4~4 4~4 4~4"], await Chart(server, $"globex:web/history?resource=cpu&{Hours}"));
        Assert.Equal([": 5 0 0"], await Chart(server, $"acme/history?resource=tokens&{Hours}"));
        Assert.Equal([": 0 2 0"], await Chart(server, $"globex/history?resource=tokens&{Hours}"));
        Assert.Equal([": 5 2 0"], await Chart(server, $"globex:web/history?resource=tokens&{Hours}"));
    }

    [SkippableTheory, BothStores]
    public async Task Claims_older_than_a_dimension_pass_to_their_labels_when_it_is_added(StoreKind store)
    {
        const string WithZone = "{kind: Resource, name: cpu, type: allocation, dimensions: [zone]}";
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme:web/claims/a", "{resources: {cpu: 4}, labels: {zone: north}}").Is(201);
        await server.Put("acme:web/claims/b", "{resources: {cpu: 2}, labels: {zone: south}}").Is(201);
        await server.Clock("2026-01-01T01:30:00Z");
        await server.Apply(WithZone).Is(200);
        await server.Clock("2026-01-01T02:30:00Z");
        await server.Delete("acme:web/claims/a").Is(204);
        await server.Clock("2026-01-01T03:30:00Z");
        await server.Apply(WithZone).Has("{changes: [{change: unchanged}]}");
        await server.RestartAsync();

        Assert.Equal(
            [": 6~6 0~6 0~0 0~0", "north: 0~0 4~0 0~2 0~0", "south: 0~0 2~0 2~2 2~2"], await Chart(server, $"acme/history?resource=cpu&by=zone&{Hours}"));

        await server.Apply("{kind: Resource, name: cpu, type: allocation}").Is(200);
        await server.Delete("acme:web/claims/b").Is(204);
        Assert.Equal([": 6~6 6~6 2~4 0~2"], await Chart(server, $"acme/history?resource=cpu&{Hours}"));
    }

    [Fact]
    public async Task Series_beyond_the_bound_are_summed_into_one()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await Task.WhenAll(Enumerable.Range(1, 25).Select(i =>
            server.Post("acme/usage", $"{{id: u{i}, resources: {{tokens: {i}}}, labels: {{model: m{i}}}}}").Is(201)));

        var series = (await server.Get("acme/history?resource=tokens&by=model&step=hour&from=2025-11-20T09:00:00Z").Is(200)).As<HistoryReply>().Series;

        Assert.Equal(20_000, series.Sum(each => each.Points.Count));
        Assert.Equal(("m25", false), (series[0].Labels["model"], series[0].Other));
        Assert.Equal(("21", true), (series[^1].Points[^1].Value.Text, series[^1].Other));
    }

    [Fact]
    public async Task A_question_that_has_no_answer_names_its_fault()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Get("acme/history").Is(400, "{field: resource}");
        await server.Get("acme/history?resource=sso").Is(400, "{field: resource}");
        await server.Get("acme/history?resource=gpus").Is(422);
        await server.Get("acme/history?resource=cpu&step=week").Is(400, "{field: step}");
        await server.Get("acme/history?resource=cpu&by=zone").Is(400, "{field: by}");
        await server.Get("acme/history?resource=cpu&step=hour&from=2025-11-20T08:59:59Z").Is(400, "{field: from}");
        await server.Get($"acme/history?resource=cpu&{Hours}&to=2026-01-01T00:00:00Z").Is(400, "{field: from}");
        await server.Get("acme/history?resource=cpu&from=2030-01-01T00:00:00Z").Has("{series: [{points: []}]}");
        await server.Get("acme/history?resource=cpu", await server.Token("viewer", "acme:web")).Is(404);
    }

    // Each series as "label: value~average …".
    private static async Task<List<string>> Chart(TestServer server, string path) =>
    [
        .. (await server.Get(path).Is(200)).As<HistoryReply>().Series.Select(series => string.Join(',', series.Labels.Values) + ": "
            + string.Join(' ', series.Points.Select(point => point.Average is { } average ? $"{point.Value}~{average}" : $"{point.Value}"))),
    ];
}
