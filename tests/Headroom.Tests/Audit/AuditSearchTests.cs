using Headroom.Core.Audit;
using Headroom.Core.Scopes;
using Headroom.Core.Time;
using Headroom.Core.Values;
using Headroom.Engine.Batches;
using Headroom.Engine.Stores;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Tests.Audit;

public class AuditSearchTests
{
    private const string Given = "[{kind: Resource, name: vms, type: allocation, defaults: {organization: 1M}}, {kind: Scope, name: lab}]";

    // On PostgreSQL the replicas take turns, so each summary is made from rows that are read back. On SQLite only one is.
    [SkippableTheory, BothStores]
    public async Task A_search_gives_just_what_the_whole_list_has_and_reads_a_small_part_of_it(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        for (var hour = 1; hour <= 24; hour++)
        {
            var calls = Enumerable.Range(0, 300).Select(i => $"{{method: PUT, path: /v1/scopes/lab/claims/{hour}-{i}, body: {{resources: {{vms: 1}}}}}}");
            await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", calls)}]}}").Is(200);
            await (hour switch
            {
                7 => server.Put("lab/claims/7-7", "{resources: {vms: 2M}}").Is(403),
                11 => server.RestartAsync(),
                13 or 24 => server.Delete("lab/claims/7-7").Is(204),
                _ => Task.CompletedTask,
            });
            await server.Clock(Rfc3339.Format(Hour(hour)));
        }

        var all = await ListAsync(server, "limit=1000");
        (string Query, AuditFilter Filter, Func<AuditRow, bool> Fits, int Count)[] searches =
        [
            ("subject=7-7&limit=1", new(Subject: "7-7"), row => row.Subject == "7-7", 3),
            ("subject=24-299", new(Subject: "24-299"), row => row.Subject == "24-299", 1),
            ("subject=none", new(Subject: "none"), _ => false, 0),
            ("outcome=refused", new(Outcome: "refused"), row => row.Outcome == "refused", 1),
            ("action=claim.release", new(Action: "claim.release"), row => row.Action == "claim.release", 1),
            ("action=scope.put", new(Action: "scope.put"), row => row.Action == "scope.put", 1),
            ("action=claim.put&subject=7-7&outcome=done", new("done", "claim.put", "7-7"), row => row is { Subject: "7-7", Time.Hour: 6, Code: null }, 1),
            (
                "from=2026-01-01T04:00:00Z&to=2026-01-01T06:00:00Z&limit=250",
                new(From: Core.Calendar.Times.From(Hour(4)), To: Core.Calendar.Times.From(Hour(6))),
                row => row.Time >= Hour(4) && row.Time < Hour(6),
                600),
        ];
        var whole = RowsRead(server, new());
        foreach (var (query, filter, fits, count) in searches)
        {
            var found = await ListAsync(server, query);
            Assert.Equal(all.Where(fits).Select(Show), found.Select(Show));
            Assert.Equal((query, count, true), (query, found.Count, RowsRead(server, filter) < whole / 2));
        }

        var changes = await server.Engine.RunAsync(Engine.Access.Credential.System, Engine.Audit.AuditOperations.List("lab", isUsage: false));
        Assert.Equal(["scope.put"], changes.Value.Items.Select(row => row.Action));
        Assert.InRange(RowsRead(server, new() { IsUsage = false }), 1, whole / 2);
    }

    [Fact]
    public async Task Changes_to_definitions_can_be_searched_and_a_bad_filter_is_named()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("/v1/resources/gpus", "{type: allocation}").Is(201);

        await server.Get("/v1/audit?subject=vms").Has("{items: [{action: resource.put}]}");
        await server.Get("lab/audit?from=yesterday").Is(400, "{field: from}");
        await server.Get("lab/audit?from=2026-01-02T00:00:00Z&to=2026-01-01T00:00:00Z").Is(400, "{field: to}");
    }

    private static DateTimeOffset Hour(int hour) => DateTimeOffset.Parse(TestServer.Start, null).AddHours(hour);

    private static string Show(AuditRow row) => $"{row.Time} {row.Action} {row.Subject} {row.Outcome}";

    private static async Task<List<AuditRow>> ListAsync(TestServer server, string query)
    {
        List<AuditRow> rows = [];
        for (var after = ""; after is not null;)
        {
            var page = (await server.Get($"lab/audit?{query}&after={after}").Is(200)).As<Page<AuditRow>>();
            rows.AddRange(page.Items);
            after = page.Next;
        }

        return rows;
    }

    private static int RowsRead(TestServer server, AuditFilter filter)
    {
        var store = new CountingStore(server.Replicas[0].Services.GetRequiredService<IStore>());
        using (var transaction = store.Begin([], [], out _))
        {
            var platform = new Platform(Workspace.Reading(transaction), server.Engine.Now, new(), Timeline.Instance, new(int.MaxValue, () => false));
            _ = AuditTrail.Read(platform, platform.Load(ScopePath.Parse("lab"))!.Root, filter, null).Count();
        }

        return store.Rows;
    }

    private sealed class CountingStore(IStore store) : ForwardingStore(store)
    {
        public int Rows { get; private set; }

        protected override bool Commit(IReadOnlyList<RowWrite> writes, Func<bool> commit) => commit();

        protected override void Ended(int rows, bool lockedEverything) => Rows = rows;
    }
}
