using System.Text.Json;
using System.Text.RegularExpressions;
using Headroom.Core.Calendar;
using Headroom.Engine.Files;
using Headroom.Engine.Reports;
using Headroom.Storage.Backups;
using Headroom.Storage.Sqlite;
using Headroom.Tests.Notifications;
using Headroom.Tests.Stores;
using Microsoft.Data.Sqlite;

namespace Headroom.Tests.Scopes;

public class WideNameTests
{
    private const string Given = """
        - {kind: Resource, name: seats, type: allocation}
        - {kind: Resource, name: calls, type: metered, onExceed: warn, defaults: {organization: 0}}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        """;

    private const string Markup = "=<i>\"x'&#?;,é😀";

    // In order of their bytes. UTF-16 would put the last two before the one that precedes them.
    private static readonly string[] Names = ["!", "+1@x", Markup, "auth0|1", "~7E", "é", "ｱ", "😀", "𠮷"];

    [SkippableTheory, BothStores]
    public async Task Lists_give_each_name_once_and_in_order_before_and_after_a_restart(StoreKind store)
    {
        await using var server = await FillAsync(store);

        await AssertWholeAsync(server);
        await server.RestartAsync();
        await AssertWholeAsync(server);
    }

    [Fact]
    public async Task A_journal_that_was_never_swept_is_read_back_in_the_same_order()
    {
        await using var server = await FillAsync(StoreKind.Sqlite);
        await using var survivor = await TestServer.StartAsync();
        using var file = new SqliteConnection($"Data Source={Path.Combine(server.Storage.Folder, SqliteStore.FileName)};Mode=ReadOnly;Pooling=false");
        using var copy = new SqliteConnection($"Data Source={Path.Combine(survivor.Storage.Folder, SqliteStore.FileName)};Pooling=false");

        await survivor.RestartAsync(whileStopped: () =>
        {
            file.Open();
            copy.Open();
            file.BackupDatabase(copy);
            using var count = new SqliteCommand("select count(*) from journal", copy);
            Assert.True((long)count.ExecuteScalar()! > Names.Length);
            copy.Close();
        });

        await AssertWholeAsync(survivor);
    }

    [SkippableTheory]
    [InlineData(StoreKind.Sqlite, StoreKind.Postgres)]
    [InlineData(StoreKind.Postgres, StoreKind.Sqlite)]
    public async Task A_backup_and_an_export_keep_every_name(StoreKind from, StoreKind to)
    {
        await using var server = await FillAsync(from);
        await using var restored = await TestServer.StartAsync(to);
        var saved = Path.Combine(server.Storage.Folder, "saved.backup");
        using var yaml = new StringWriter();

        Backup.Save(saved, server.Storage.Folder, server.Storage.Database);
        await restored.RestartAsync(whileStopped: () => Backup.Restore(saved, restored.Storage.Folder, restored.Storage.Database));
        DefinitionYaml.Write((await server.Get("/v1/export")).As<List<Definition>>(), yaml);

        await AssertWholeAsync(restored);
        Assert.All((await restored.Apply(yaml.ToString()).Is(200)).Json!["changes"]!.AsArray(), each => Assert.Contains("unchanged", each!.ToJsonString()));
    }

    [SkippableTheory, BothStores]
    public async Task A_project_moves_with_its_claims_and_their_timers(StoreKind store)
    {
        await using var server = await FillAsync(store);
        foreach (var name in Names)
        {
            await server.Put($"{Url("😀:ｱ")}/claims/{Url(name + "!")}", "{resources: {seats: 1}, ttlSeconds: 60}").Is(201);
        }

        await Post(server, $"{Url("😀:ｱ")}/move", new { parent = Markup }).Is(200);

        await server.Quota(Url(Markup), "seats").Has($"{{used: {2 * Names.Length}, held: {Names.Length}}}");
        await server.Clock("2026-01-01T00:01:00Z");
        Assert.Equal(Names, await PagesAsync(server, $"{Url(Markup + ":ｱ")}/claims?", "id"));
        Assert.Empty(await server.Differences());
    }

    [SkippableTheory, BothStores]
    public async Task The_longest_names_fit_in_keys_and_in_a_request(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        // Random, so that PostgreSQL can't compress the keys.
        var random = new Random(1);
        string Longest(int characters) => string.Concat(Enumerable.Range(0, characters).Select(_ => char.ConvertFromUtf32(random.Next(0x20000, 0x2A000))));
        var (organization, id) = (Longest(128), Longest(253));
        var project = $"{organization}:{Longest(128)}";
        await server.Put(Url(organization)).Is(201);
        await server.Put(Url(project)).Is(201);

        await server.Put(Url(project + ":abcde")).Is(201);
        await server.Put(Url(project + ":abcdef")).Is(400);
        await server.Put($"{Url(project + ":abcde")}/claims/{Url(id)}", "{resources: {seats: 1}, ttlSeconds: 60}").Is(201);
        await server.Put($"{Url(project + ":abcde")}/claims/{Url(id + "x")}", "{resources: {seats: 1}}").Is(400);
        await Post(server, $"{Url(project)}/usage", new { id, resources = new { calls = 1 } }).Is(201);
        await server.Get($"{Url(project)}/claims?subtree=true&after={Url($"{project}:abcde/{id}")}").Has("{items: []}");
    }

    [SkippableTheory, BothStores]
    public async Task Reports_and_views_keep_names_as_text(StoreKind store)
    {
        await using var server = await FillAsync(store);
        const string Cell = "\"'=<i>\"\"x'&#?;,é😀\"";
        string[] Csv(string name, string? organization)
        {
            using var opened = Storage.Stores.OpenToRead(server.Storage.Folder, server.Storage.Database);
            using var snapshot = opened.Snapshot();
            using var text = new StringWriter();
            var report = StandardReports.All.Single(each => each.Name == name);
            ReportText.WriteCsv(text, report.Header, report.Rows(snapshot, Window.Always, organization));
            return text.ToString().Split("\r\n")[1..^1];
        }

        Assert.Equal(Names.Length * Names.Length, Csv("claims", null).Length);
        Assert.Contains(Csv("claims", "😀"), row => row.StartsWith($"😀,😀:𠮷,{Cell},seats,1,", StringComparison.Ordinal));
        Assert.All(["usage", "charges", "ledger"], name => Assert.Equal(Names.Length, Csv(name, null).Length));
        Assert.StartsWith(Cell + ",", Assert.Single(Csv("charges", Markup)), StringComparison.Ordinal);
        await server.Clock("2026-01-01T01:00:00Z");
        Assert.Contains($",{Cell},", (await server.Get($"{Url(Markup)}/statement?format=csv").Is(200)).Text, StringComparison.Ordinal);
        if (store == StoreKind.Postgres)
        {
            const string Ids = "select string_agg(id, ' ' order by id collate \"C\") from report_claims where scope = '😀:𠮷'";
            Assert.Equal(string.Join(' ', Names), server.Storage.Sql(Ids));
            Assert.All(
                ["usage", "charges", "ledger"],
                name => Assert.Equal((long)Names.Length, server.Storage.Sql($"select count(distinct organization) from report_{name}")));
        }
    }

    [SkippableTheory, BothStores]
    public async Task Every_link_in_a_customers_console_works_and_no_name_becomes_markup(StoreKind store)
    {
        await using var server = await FillAsync(store);
        await server.Put(Url($"{Markup}:{Markup}")).Is(201);
        var link = await server.Post($"{Url(Markup)}/sign-in-links", "{role: admin}").Is(201);
        var cookie = (await server.Get(new Uri(link["url"]).AbsolutePath, null).Is(303)).Headers["Set-Cookie"].Split(';')[0];
        Task<Answer> Open(string address) => server.Send(HttpMethod.Get, address, null, null, ("Cookie", cookie));
        static string Page(string address) => Uri.UnescapeDataString(address.Split('?')[0]);
        List<string> found = [(await Open("/").Is(303)).Headers["Location"]];

        for (var next = 0; next < found.Count; next++)
        {
            var page = await Open(found[next]).Is(200);
            Assert.DoesNotContain("=<i>", page.Headers["Content-Type"].StartsWith("text/html", StringComparison.Ordinal) ? page.Text : "");
            var links = Regex.Matches(page.Text, "href=\"(/scopes/[^\"]*)\"").Select(match => System.Net.WebUtility.HtmlDecode(match.Groups[1].Value));
            found.AddRange(links.ExceptBy(found.Select(Page), Page).ToList());
        }

        Assert.Contains($"/scopes/{Markup}:{Markup}/audit", found.Select(Page));
        Assert.Equal(
            $"attachment; filename=\"statement-__i__x_________-current.csv\"; filename*=UTF-8''statement-{Url(Markup)}-current.csv",
            (await Open($"/scopes/{Url(Markup)}/statement.csv").Is(200)).Headers["Content-Disposition"]);
    }

    [Fact]
    public async Task Mail_and_headers_carry_a_name_whole()
    {
        await using var smtp = new MailServer();
        await using var server = await TestServer.StartAsync(given: Given, settings: smtp.Settings);
        await Post(server, "/v1/signups", new { name = Markup, email = "billing@acme.example", credit = 10 }).Is(201);

        var warned = await server.Post($"{Url(Markup)}/usage", "{id: a, resources: {calls: 9}}").Is(201);

        Assert.Equal($"{Url(Markup)} is over its limit of 0 calls", warned.Headers["Headroom-Warning"]);
        Assert.Contains($"Credit is running low for {Markup}", (await smtp.Collect(server)).Select(mail => mail.Subject));
    }

    private static string Url(string name) => Uri.EscapeDataString(name);

    private static Task<Answer> Post(TestServer server, string path, object body) =>
        server.Send(HttpMethod.Post, path, new StringContent(JsonSerializer.Serialize(body)));

    // Every name is an organization, a project of one of them, and a claim in each of those projects.
    private static async Task<TestServer> FillAsync(StoreKind store)
    {
        var server = await TestServer.StartAsync(store, Given);
        foreach (var name in Names.Reverse())
        {
            await Post(server, "/v1/signups", new { name, credit = 5 }).Is(201);
            await Post(server, $"{Url(name)}/usage", new { id = name, resources = new { calls = 1 } }).Is(201);
        }

        var body = new { resources = new { seats = 1 } };
        foreach (var project in Names.Select(name => Url($"😀:{name}")))
        {
            await server.Put(project).Is(201);
            var operations = Names.Select(id => new { method = "PUT", path = $"/v1/scopes/{project}/claims/{Url(id)}", body });
            await Post(server, "/v1/batch", new { operations }).Is(200);
        }

        return server;
    }

    private static async Task AssertWholeAsync(TestServer server)
    {
        Assert.Equal([.. Names[..^1], .. Names.Select(name => $"😀:{name}"), Names[^1]], await PagesAsync(server, "/v1/scopes?", "name"));
        Assert.Equal(Names, await PagesAsync(server, $"{Url("😀:ｱ")}/claims?", "id"));
        Assert.Equal(Names.SelectMany(_ => Names), await PagesAsync(server, $"{Url("😀")}/claims?subtree=true&", "id", limit: 4));
        await Post(server, $"{Url("𠮷")}/usage", new { id = "𠮷", resources = new { calls = 1 } }).Has("{duplicate: true}");
        await server.Get("/v1/verify/organizations").Has($"{{organizations: {Names.Length}, differences: []}}");
    }

    private static async Task<List<string>> PagesAsync(TestServer server, string list, string field, int limit = 1)
    {
        List<string> all = [];
        for (var after = ""; after is not null && all.Count < 1000;)
        {
            var page = (await server.Get($"{list}limit={limit}&after={Url(after)}").Is(200)).Json!;
            all.AddRange(page["items"]!.AsArray().Select(item => (string)item![field]!));
            after = (string?)page["next"];
        }

        return all;
    }
}
