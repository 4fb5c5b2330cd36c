namespace Headroom.Tests.Usage;

public class UsageTests
{
    private const string Given = """
        - {kind: Resource, name: mails, type: metered, dimensions: [user], defaults: {organization: 60}}
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    [SkippableTheory, BothStores]
    public async Task Racing_usage_stops_at_the_allowance_which_returns_with_the_period(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Clock("2026-01-31T23:58:20Z");

        var answers = await Task.WhenAll(Enumerable.Range(0, 50).Select(i => server.Post($"lab{(i % 3 == 0 ? ":vision" : "")}/usage", Mails($"m{i}", 4))));
        Assert.Equal((15, 35), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 429)));
        Assert.Equal("100", (await server.Post("lab/usage", Mails("again", 2)).Is(429, "{code: quota_exceeded}")).Headers["Retry-After"]);
        await server.Post("lab/usage", Mails("never", 61)).Is(403, "{code: quota_exceeded}");

        await server.Clock("2026-02-01T00:00:00Z");
        await server.Post("lab/usage", Mails("again", 2)).Is(201);
        await server.Quota("lab", "mails").Has("{used: 2, resetsAt: 2026-03-01T00:00:00Z}");
    }

    [SkippableTheory, BothStores]
    public async Task An_id_counts_once_in_its_scope_for_35_days(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var answers = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => server.Post("lab/usage", Mails("m", 7))));
        Assert.Equal((1, 19), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 200)));
        await server.Post("lab:vision/usage", Mails("m", 7)).Is(201);
        await server.Quota("lab", "mails").Has("{used: 14}");

        await server.RestartAsync();
        await server.Clock("2026-02-05T00:00:00Z");

        await server.Post("lab/usage", "{id: m, resources: {mails: 7000m}}").Has("{duplicate: true}");
        await server.Post("lab/usage", Mails("m", 8)).Is(409, "{code: conflict}");
        await server.Post("lab/usage", Mails("m", 7, "labels: {user: u1}")).Is(409);
    }

    [Fact]
    public async Task What_has_already_happened_is_recorded_whatever_the_limit_and_in_the_period_of_its_time()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Clock("2026-02-28T23:56:00Z");

        await server.Post("lab/usage", Mails("now", 70, "enforce: false")).Is(201);
        await server.Post("lab/usage", Mails("first", 1, "enforce: false, time: 2026-02-01T00:00:00Z")).Is(201);
        await server.Post("lab/usage", Mails("oldest", 20, "enforce: false, time: 2026-01-24T23:56:00Z")).Is(201);
        await server.Post("lab/usage", Mails("ahead", 5, "enforce: false, time: 2026-03-01T00:01:00Z")).Is(201);
        foreach (var refused in new[] { "time: 2026-02-02T00:00:00Z", "enforce: false, time: 2026-01-24T23:55:59Z",
            "enforce: false, time: 2026-03-01T00:01:01Z" })
        {
            await server.Post("lab/usage", Mails("bad", 1, refused)).Is(400, "{field: time}");
        }

        await server.Quota("lab", "mails").Has("{used: 71}");
        await server.Clock("2026-03-01T00:00:00Z");
        await server.Quota("lab", "mails").Has("{used: 5}");
    }

    [Fact]
    public async Task Only_an_operator_records_a_negative_correction()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Post("lab/usage", Mails("m", 50)).Is(201);

        await server.Post("lab/usage", Mails("fix", -20, "enforce: false"), await server.Token("service")).Is(403, "{code: forbidden}");
        await server.Post("lab/usage", Mails("fix", -20)).Is(400);
        await server.Post("lab/usage", Mails("fix", -20, "enforce: false")).Is(201);

        await server.Quota("lab", "mails").Has("{used: 30}");
    }

    [Fact]
    public async Task A_dry_run_only_checks_and_usage_names_only_metered_resources()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Post("lab/usage?dryRun=true", Mails("m", 60)).Is(200);
        await server.Post("lab/usage", Mails("m", 59)).Is(201);
        await server.Post("lab/usage?dryRun=true", Mails("n", 2)).Is(429);
        await server.Post("lab/usage", "{id: v, resources: {vms: 1}}").Is(400, "{field: resources.vms}");
    }

    [Fact]
    public async Task A_limit_added_later_counts_the_periods_usage()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Post("lab:vision/usage", Mails("a", 8, "labels: {user: u1}")).Is(201);
        await server.Clock("2026-01-09T05:30:00Z");

        await server.Put("lab/grants/each", "{limits: [{resource: mails, value: 10, per: [user]}]}").Is(201);

        await server.Post("lab/usage", Mails("b", 3, "labels: {user: u1}")).Is(429, "{violations: [{used: 8}]}");
        await server.Post("lab/usage", Mails("b", 10, "labels: {user: u2}")).Is(201);
    }

    [Fact]
    public async Task Periods_turn_by_the_organizations_calendar()
    {
        (string Period, string End)[] periods =
        [
            ("minute", "2026-05-13T20:11:00Z"), ("hour", "2026-05-13T20:30:00Z"), ("day", "2026-05-14T18:30:00Z"), ("week", "2026-05-17T18:30:00Z"),
            ("month", "2026-05-31T18:30:00Z"), ("quarter", "2026-06-30T18:30:00Z"), ("year", "2026-12-31T18:30:00Z"),
        ];
        await using var server = await TestServer.StartAsync(
            given: "- {kind: Scope, name: lab, timeZone: Asia/Kolkata}\n- {kind: Resource, name: total, type: metered, period: total}"
                + string.Concat(periods.Select(each => $"\n- {{kind: Resource, name: {each.Period}, type: metered, period: {each.Period}}}")));
        await server.Clock("2026-05-13T20:10:30Z");
        await server.Post("lab/usage", $"{{id: all, resources: {{total: 3, {string.Join(", ", periods.Select(each => $"{each.Period}: 3"))}}}}}").Is(201);

        foreach (var (period, end) in periods)
        {
            await server.Quota("lab", period).Has($"{{used: 3, resetsAt: {end}}}");
            await server.Clock(end);
            await server.Quota("lab", period).Has("{used: 0}");
        }

        await server.Quota("lab", "total").Has("{used: 3, resetsAt: null}");
    }

    private static string Mails(string id, int count, string? more = null) =>
        $"{{id: {id}, resources: {{mails: {count}}}{(more is null ? "" : ", " + more)}}}";
}
