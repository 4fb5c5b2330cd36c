using System.Text.Json.Nodes;
using Headroom.Core.Calendar;
using Headroom.Engine.Reports;
using Npgsql;

namespace Headroom.Tests.Reports;

public class ReportTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, defaults: {organization: 9}}
        - {kind: Resource, name: calls, type: metered, dimensions: [model]}
        - {kind: Offering, name: metal}
        - {kind: Plan, name: pro, price: 31}
        - {kind: Tariff, name: cpu, resource: cpu, price: 1, per: hour}
        - {kind: Tariff, name: calls, resource: calls, price: 1, unit: 3}
        - {kind: Scope, name: acme, displayName: "=Acme, \"Ltd\""}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        - {kind: Scope, name: gone}
        - {kind: Policy, scope: globex, name: cost, watch: cost, period: month, threshold: 1M, actions: [notify]}
        """;

    [SkippableTheory, BothStores]
    public async Task Each_report_has_the_rows_of_what_happened(StoreKind store)
    {
        await using var server = await TellAsync(store);
        string[] Csv(string name, string? organization = "acme", Window? window = null) =>
            Text(server, name, ReportText.WriteCsv, organization, window).Split("\r\n")[..^1];

        Assert.Equal(
            [
                "organization,scope,id,resource,amount,phase,labels,offering,owner,since,expires_at",
                "acme,acme:web,job,calls,10,held,{},,,2026-02-02T00:00:00Z,2026-02-02T00:01:00Z",
                "acme,acme:web,job,cpu,0.5,held,{},,,2026-02-02T00:00:00Z,2026-02-02T00:01:00Z",
                "acme,acme:web,vm,cpu,2,granted,\"{\"\"team\"\":\"\"é\"\"}\",metal,compute,2026-01-01T01:30:00.25Z,",
            ],
            Csv("claims"));
        Assert.Equal(
            [
                "acme,calls,2026-01-01T00:00:00Z,\"{\"\"model\"\":\"\"a\"\"}\",7",
                "acme,calls,2026-01-01T01:00:00Z,\"{\"\"model\"\":\"\"a\"\"}\",3",
                "acme,calls,2026-02-02T00:00:00Z,{},1",
            ],
            Csv("usage")[1..].Order());
        Assert.Equal(
            ["acme,acme:web,,,calls,2026-02-02T00:00:00Z,,1,0.333333333333333333"],
            Csv("charges", window: new(server.Engine.Now, Times.Latest))[1..]);
        Assert.Contains("acme,acme:web,,,cpu,2026-01-01T01:00:00Z,2026-01-01T02:00:00Z,0.5,0.5", Csv("charges"));
        Assert.Equal("acme,credit,2026-01-01T00:00:00Z,2026-01-01T00:00:00Z,,50,,first,'@home", Csv("ledger")[1]);
        Assert.Contains("\"'=Acme, \"\"Ltd\"\"\",2026-01-01T00:00:00Z,2026-02-01T00:00:00Z,EUR,1520.833333333,50,0,1470.833333333,", Csv("invoices")[1]);
        Assert.Equal(["acme", "globex", "gone"], Csv("invoices", null)[1..].Select(row => row.Split(',')[0]));
        Assert.Contains(Csv("audit"), row => row.Contains(",operator,claim.put,acme,big,refused,quota_exceeded,", StringComparison.Ordinal));
        Assert.Contains(",2026-01-01T00:00:00Z,operator,plan.put,,pro,done,,,1,", Csv("audit", null));
    }

    [SkippableFact]
    public async Task Each_view_has_the_same_rows_with_real_types_and_finds_one_organization_s_by_the_index()
    {
        await using var server = await TellAsync(StoreKind.Postgres);
        foreach (var report in StandardReports.All)
        {
            var written = Text(server, report.Name, ReportText.WriteJsonLines).Split('\n')[..^1].Select(line => Canonical(JsonNode.Parse(line)));
            Assert.NotEmpty(written);
            Assert.Equal(written.Order(), View(server.Storage.Database!, $"select * from report_{report.Name}").Order());

            var plan = string.Concat(
                View(server.Storage.Database! + ";Options=-c enable_seqscan=off", $"explain select * from report_{report.Name} where organization = 'acme'"));
            Assert.Matches(TestStorage.Citus is null ? @"Index Cond: \(+root = 'acme'" : "Task Count: 1", plan);
        }
    }

    [SkippableFact]
    public async Task A_role_that_is_granted_the_views_reads_them_and_no_secret()
    {
        await using var server = await TellAsync(StoreKind.Postgres);
        var (role, schema) = ($"billing_{Guid.NewGuid():N}", server.Storage.Sql("select current_schema()::text"));
        var views = StandardReports.All.Select(report => $"report_{report.Name}").ToList();
        server.Storage.Sql($"create role {role} login");
        try
        {
            server.Storage.Sql($"grant usage on schema {schema} to {role}; grant select on {string.Join(", ", views)} to {role}");

            // Citus checks a role's rights on the shards themselves.
            server.Storage.Sql(TestStorage.Citus is null ? "select" : $"grant select on headroom_records, headroom_roots to {role}");
            var address = $"{server.Storage.Database};Username={role}";

            Assert.All(views, view => Assert.NotEmpty(View(address, $"select * from {view} where organization = 'acme'")));
            Assert.All(views, view => Assert.NotEmpty(View(address, $"select * from {view}")));
            Assert.All(
                ["table headroom_shared", "select headroom_read('{$shared}', '{70}', '{\"\"}')"],
                sql => Assert.Equal(PostgresErrorCodes.InsufficientPrivilege, Assert.Throws<PostgresException>(() => View(address, sql)).SqlState));
        }
        finally
        {
            server.Storage.Sql($"drop owned by {role}");
            server.Storage.Sql($"drop role {role}");
        }
    }

    [SkippableTheory]
    [InlineData(@"a\u0000b", "a\ufffdb")]
    [InlineData(@"a\\u0000b", @"a\u0000b")]
    [InlineData(@"\\\u0000\u0000", "\\\ufffd\ufffd")]
    public void A_character_that_jsonb_lacks_breaks_no_view(string stored, string shown)
    {
        using var storage = new TestStorage(StoreKind.Postgres);
        storage.Open().Dispose();

        Assert.Equal(shown, storage.Sql($"select headroom_json(convert_to('[\"{stored}\"]', 'UTF8')) ->> 0"));
    }

    private static async Task<TestServer> TellAsync(StoreKind store)
    {
        var server = await TestServer.StartAsync(store, Given, new() { ["ChargeDetailDays"] = "30" });
        Task Use(string scope, string id, string more) => server.Post($"{scope}/usage", $"{{id: {id}, {more}}}").Is(201);
        await server.Put("acme/subscription", "{plan: pro}").Is(201);
        await server.Put("acme/credits/first", "{amount: 50, note: '@home'}").Is(201);
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 1}}").Is(201);
        await Use("acme:web", "a", "resources: {calls: 5}, labels: {model: a, user: x}");
        await Use("globex", "a", "resources: {calls: 0.5}");
        await server.Put("gone/credits/first", "{amount: 1}").Is(201);
        await Use("gone", "a", "resources: {calls: 3}");
        await server.Delete("gone").Is(204);
        await server.Clock("2026-01-01T01:30:00.25Z");
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 2}, labels: {team: é}, offering: metal, owner: compute}").Is(200);
        await Use("acme", "b", "resources: {calls: 3}, labels: {model: a}");
        await Use("acme", "late", "resources: {calls: 2}, labels: {model: a}, enforce: false, time: '2026-01-01T00:10:00Z'");
        await server.Put("acme/claims/big", "{resources: {cpu: 99}}").Is(403);
        await server.Put("globex/claims/vm", "{resources: {cpu: 1}}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");
        await server.Delete("globex/claims/vm").Is(204);
        await Use("acme:web", "c", "resources: {calls: 1}");
        await server.Put("acme:web/claims/job", "{resources: {cpu: 500m, calls: 10}, ttlSeconds: 60}").Is(201);
        return server;
    }

    private static string Text(
        TestServer server, string name, Action<TextWriter, string[], IEnumerable<object?[]>> write, string? organization = null, Window? window = null)
    {
        using var store = Storage.Stores.OpenToRead(server.Storage.Folder, server.Storage.Database);
        using var snapshot = store.Snapshot();
        using var text = new StringWriter();
        var report = StandardReports.All.Single(each => each.Name == name);
        write(text, report.Header, report.Rows(snapshot, window ?? Window.Always, organization));
        return text.ToString();
    }

    private static string Canonical(JsonNode? node, bool isRow = true) => node switch
    {
        JsonObject fields => string.Join(
            ", ", (isRow ? fields.AsEnumerable() : fields.OrderBy(each => each.Key)).Select(each => $"{each.Key}={Canonical(each.Value, false)}")),
        JsonArray items => string.Join("; ", items.Select(item => Canonical(item, false))),
        _ => $"{node?.GetValueKind()} {node}",
    };

    // A column of any other type than these fails.
    private static List<string> View(string database, string sql)
    {
        using var connection = new NpgsqlConnection($"{database};Pooling=false;GSS Encryption Mode=Disable");
        connection.Open();
        using var reader = new NpgsqlCommand(sql, connection).ExecuteReader();
        JsonNode? Cell(int i) => reader.IsDBNull(i) ? null : reader.GetDataTypeName(i) switch
        {
            "text" => reader.GetString(i),
            "numeric" => reader.GetDecimal(i).ToString(null as IFormatProvider),
            "integer" => reader.GetInt32(i),
            "timestamp with time zone" => Times.From(reader.GetFieldValue<DateTimeOffset>(i)).Show(),
            "jsonb" => JsonNode.Parse(reader.GetString(i)),
            var other => throw new InvalidOperationException(other),
        };

        List<string> rows = [];
        while (reader.Read())
        {
            rows.Add(Canonical(new JsonObject(Enumerable.Range(0, reader.FieldCount).Select(i => KeyValuePair.Create(reader.GetName(i), Cell(i))))));
        }

        return rows;
    }
}
