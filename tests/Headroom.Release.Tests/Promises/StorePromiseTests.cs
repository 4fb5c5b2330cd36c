using System.IO.Compression;
using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Counters;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Engine.Reports;
using Headroom.Engine.Stores;
using Headroom.Payments.Tests.Fakes;
using Headroom.Storage.Sqlite;

namespace Headroom.Release.Tests.Promises;

/// <summary>Each folder in Stores holds what one version wrote. Every later version must open them all.</summary>
public class StorePromiseTests
{
    private const string Sql = "postgres.sql";
    private const string Key = "the key of the stores that are committed";
    private static readonly string Stores = Path.Combine(Prerequisites.Repository, "tests", "Headroom.Release.Tests", "Promises", "Stores");

    public static IEnumerable<object[]> Committed =>
        from folder in Directory.GetDirectories(Stores) from store in Enum.GetValues<StoreKind>() select new object[] { Path.GetFileName(folder), store };

    [SkippableTheory, BothStores]
    public async Task This_version_s_story_fills_every_table(StoreKind store)
    {
        await using var stripe = await FakeStripe.StartAsync();
        var settings = Installation.Settings("stripe", stripe);
        (settings["EncryptionKey"], settings["ChargeDetailDays"]) = (Key, "30");
        await using var server = await TestServer.StartAsync(store, null, settings, StoredStory.Isolate);
        await StoredStory.TellAsync(server, stripe);

        // These have rows only between the turns of long work, which TurnTests interrupts.
        string[] unfinishedWork = ["PendingAlert", "OfferingNotice", "FreedOfferings", "BucketSplit", "Repricing", "PolicyRecount"];
        var kinds = Rows(server.Storage).Select(row => row.Key.Kind);
        Assert.Empty(StoredTables.All.ExceptBy(kinds, table => table.Kind)
            .Where(table => !unfinishedWork.Contains(table.Type.Name))
            .Select(table => $"StoredStory leaves nothing in table {table.Kind}, {table.Type.Name}."));
        if (Environment.GetEnvironmentVariable("HEADROOM_TEST_PROMISE") == "stores")
        {
            await server.RestartAsync(() => Save(server.Storage, Path.Combine(Stores, typeof(StoredTables).Assembly.GetName().Version!.ToString(3))));
        }
    }

    [SkippableTheory, MemberData(nameof(Committed))]
    public async Task Every_stored_property_is_still_read(string version, StoreKind store)
    {
        await using var server = await OpenAsync(version, store);

        Assert.Empty(Rows(server.Storage).SelectMany(row => Unread(row.Key.Kind, row.Body!)).Distinct());
    }

    [Theory, InlineData("", ""), InlineData("000", ""), InlineData("1", "0|"), InlineData("01010", "1,3|"), InlineData("1,3|0", "1,3|0")]
    public void A_price_class_of_0_1_0_keeps_its_meaning(string stored, string now) => Assert.Equal(now, PriceClass.Parse(stored).ToString());

    [Fact]
    public void A_property_that_is_no_longer_read_is_noticed() =>
        Assert.Equal(["PerValueCounter.count.spent"], Unread(PerValueCounter.Table.Kind, """{"values":{"a":"b"},"count":{"used":1,"spent":2}}"""u8.ToArray()));

    [SkippableTheory, MemberData(nameof(Committed))]
    public async Task An_earlier_store_verifies_and_goes_on_deciding(string version, StoreKind store)
    {
        await using var server = await OpenAsync(version, store);
        await VerifyAsync(server);

        // The plan's 8, 3 × 0.5 of overhead, 2 × 2 from add-ons and the grant's 1.
        await server.Quota("acme", "cpu").Has("{limit: 14.5, used: 5, held: 1}");
        await server.Quota("acme", "tokens").Has("{used: 510.5, resetsAt: '2026-03-01T00:00:00Z'}");
        await server.Quota("acme", "traffic").Has("{used: 7}");

        // 4 cores at 10 for January, and 2,000 tokens at 1 a thousand.
        await server.Get("acme/balance?at=2026-02-01T00:00:00Z").Has("{balance: 458}");
        await server.Get("acme/invoices").Has("{items: [{periodStart: '2026-01-01T00:00:00Z', creditApplied: 42}]}");
        await server.Get("globex/balance?at=2026-02-01T00:00:00Z").Has("{balance: 20}");
        await server.Get("initech/subscription").Has("{status: canceled}");
        await server.Get("/v1/requests").Has("{items: [{scope: acme, reason: Launch}]}");

        await server.Post("acme:web/usage", "{id: february, resources: {tokens: 500.5}, labels: {model: large}}", StoredStory.Token)
            .Has("{duplicate: true}");
        await server.Post("acme:web/claims/lapsed/settle", "{resources: {tokens: 3}}", StoredStory.Token).Is(200);
        await server.Put("acme:web/claims/more", "{resources: {cpu: 11}}", StoredStory.Token).Is(403, "{code: quota_exceeded}");
        await server.Delete("acme:web/claims/vm", StoredStory.Token).Is(204);
        await server.Get("acme:web/claims/queued").Has("{phase: granted}");
        await server.Clock("2026-03-02T00:00:00Z");
        await server.Get("acme:web/claims/job").Is(404);
        await server.Get("acme/invoices").Has("{items: [{}, {lines: [{name: pro, amount: 49}, {name: turbo, amount: 18}, {}, {}]}]}");

        // An invoice never changes, and 0.1.0 left in its due what Stripe had collected.
        await server.Get("globex/invoices").Has($"{{items: [{{due: {(version == "0.1.0" ? 49 : 0)}}}, {{due: 0}}]}}");
        var invoiced = (await server.Get("/v1/invoices").Is(200)).As<Page<InvoiceReply>>().Items.Select(invoice => invoice.Scope);
        Assert.Equal(["acme", "globex", "acme", "globex"], invoiced.Where(scope => scope is "acme" or "globex"));
        await VerifyAsync(server);
    }

    [SkippableTheory, BothStores]
    public async Task A_store_of_0_2_0_goes_on_counting_its_tiers_budgets_and_reserves(StoreKind store)
    {
        await using var server = await OpenAsync("0.2.0", store);

        // Five words beyond the ten free ones cost 2 each, and their tier 1. Eight more are held, five at 2 and three at 1.
        await server.Get("auth0|7/quotas?resource=spend&label=user=u1").Has("{items: [{}, {limit: 35, used: 24, held: 13}]}");
        await server.Quota("auth0|7", "gpu").Has("{used: 1, reserved: 3}");
        await server.Clock("2026-02-01T15:00:00Z");
        await server.Quota("auth0|7", "gpu-hours").Has("{used: 3}");
        await server.Post("auth0|7/usage", "{id: second, resources: {words: 10}, labels: {user: u1}}").Is(201, "{cost: 15}");
    }

    [SkippableTheory, BothStores]
    public async Task An_invoice_of_0_1_0_prints_with_its_date_and_buyer_and_without_a_later_seller(StoreKind store)
    {
        await using var server = await OpenAsync("0.1.0", store);
        await server.RestartAsync(("Seller:Name", "Example Cloud"));
        var invoice = (await server.Get("acme/invoices").Has("{items: [{seller: null, planCreditApplied: null}]}")).As<Page<InvoiceReply>>().Items[0];

        var page = (await server.Get($"acme/invoices/{invoice.Number}?format=html").Is(200)).Text;

        Assert.Matches($"(?s)issue</dt><dd>1 February 2026.*Billed to</h2><p><b>{invoice.BillTo}<.*Paid by prepaid credit</th><td>-€42.00", page);
        Assert.DoesNotContain("<h2>From", page, StringComparison.Ordinal);
    }

    [SkippableTheory, BothStores]
    public async Task A_store_of_0_1_0_keeps_its_charges_and_alerts_until_its_operator_sets_a_time(StoreKind store)
    {
        await using var server = await OpenAsync("0.1.0", store);
        const string Statement = "globex/statement?from=2026-01-01T00:00:00Z&to=2026-03-01T00:00:00Z";
        List<RowKey> Of(Log log) => [.. Rows(server.Storage).Select(row => row.Key).Where(key => key.Kind == log.Kind)];
        var (charges, alerts) = (Of(Charge.Log), Of(Alert.Log));

        await server.Clock("2027-06-01T00:00:00Z");
        var statement = (await server.Get(Statement).Is(200)).Text;
        Assert.Empty(charges.Concat(alerts).Except([.. Of(Charge.Log), .. Of(Alert.Log)]));
        await server.RestartAsync(("ChargeDetailDays", "90"));
        await server.RestartAsync(("AlertRetentionDays", "90"));
        await server.Clock("2027-06-01T00:00:00Z");

        Assert.Empty(charges.Concat(alerts).Intersect([.. Of(Charge.Log), .. Of(Alert.Log)]));
        await server.Get(Statement).Has(statement);
        await VerifyAsync(server);
    }

    // Release 0.1.0 was killed under load, and the file was then compacted with its journal as it was.
    [Fact]
    public async Task A_store_of_0_1_0_that_was_killed_with_rows_in_its_journal_opens_whole_and_its_charges_get_their_costs()
    {
        await using var server = await TestServer.StartAsync(customize: StoredStory.Isolate);
        await server.RestartAsync(() =>
        {
            Array.ForEach(Directory.GetFiles(server.Storage.Folder), File.Delete);
            using var packed = new GZipStream(File.OpenRead(Path.Combine(Stores, "..", "Killed", "0.1.0.db.gz")), CompressionMode.Decompress);
            using var file = File.Create(Path.Combine(server.Storage.Folder, SqliteStore.FileName));
            packed.CopyTo(file);
        });
        await server.Clock("2026-01-01T02:00:00Z");

        // Each of twelve organizations made 60 claims of one core, and released 20 of them after half an hour.
        await VerifyAsync(server);
        await server.Quota("o7", "cpu").Has("{used: 40}");
        using var store = Storage.Stores.OpenToRead(server.Storage.Folder);
        using var snapshot = store.Snapshot();
        var costs = StandardReports.All.Single(report => report.Name == "charges").Rows(snapshot, Core.Calendar.Window.Always, null);
        Assert.Equal(Enumerable.Repeat<object>(new Figure("1.5"), 12 * 20), costs.Select(row => row[^1]));
    }

    [Theory, InlineData("0.1.0")]
    public async Task A_backup_s_rows_are_upgraded_as_the_migrations_do_it(string version)
    {
        using var storage = new TestStorage();
        var path = Path.Combine(storage.Folder, SqliteStore.FileName);
        File.Copy(Path.Combine(Stores, version, SqliteStore.FileName), path);
        List<Row> before = [];
        using (var file = new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={path};Pooling=false"))
        {
            await file.OpenAsync();
            using var query = new Microsoft.Data.Sqlite.SqliteCommand("select root, kind, key, cast(body as blob), time from records", file);
            using var row = await query.ExecuteReaderAsync();
            while (await row.ReadAsync())
            {
                before.Add(new(new(row.GetString(0), row.GetInt16(1), row.GetString(2)), (byte[])row[3], row[4] as long?));
            }
        }

        storage.Open().Dispose();

        var migrated = Rows(storage).Select(row => (row.Key, row.Time)).ToHashSet();
        Assert.Equal(migrated, [.. before.Select(RowUpgrades.Upgrade).Select(row => (row.Key, row.Time))]);
        Assert.Equal([16, 18, 20, 96], before.Where(row => !migrated.Contains((row.Key, row.Time))).Select(row => (int)row.Key.Kind).Distinct().Order());
    }

    private static async Task VerifyAsync(TestServer server)
    {
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
        await server.Get("/v1/verify/offerings").Has("{differences: []}");
    }

    private static List<Row> Rows(TestStorage storage)
    {
        using var store = Storage.Stores.OpenToRead(storage.Folder, storage.Database);
        using var snapshot = store.Snapshot();
        return [.. snapshot.All()];
    }

    // Whatever is read is written again, so what does not come back was not read.
    private static IEnumerable<string> Unread(short kind, byte[] body)
    {
        static IEnumerable<string> Lost(JsonNode? stored, JsonNode? kept, string at) => (stored, kept) switch
        {
            (JsonObject fields, JsonObject) => fields.SelectMany(field => Lost(field.Value, kept[field.Key], $"{at}.{field.Key}")),
            (JsonArray items, JsonArray again) when items.Count == again.Count => items.Zip(again).SelectMany(pair => Lost(pair.First, pair.Second, at)),
            _ when at.EndsWith(".class", StringComparison.Ordinal) => PriceClass.Parse($"{stored}") == PriceClass.Parse($"{kept}") ? [] : [at],
            _ => JsonNode.DeepEquals(stored, kept) ? [] : [at],
        };

        var table = StoredTables.All.Single(table => table.Kind == kind);
        var type = table.GetType().GetGenericTypeDefinition() == typeof(Log<>) ? typeof(List<>).MakeGenericType(table.Type) : table.Type;
        return Lost(JsonNode.Parse(body), JsonNode.Parse(RecordJson.Write(RecordJson.Read(body, type), type)), table.Type.Name);
    }

    private static async Task<TestServer> OpenAsync(string version, StoreKind store)
    {
        var server = await TestServer.StartAsync(store, null, new() { ["FormerEncryptionKey"] = Key }, StoredStory.Isolate);
        await server.RestartAsync(() =>
        {
            if (store == StoreKind.Sqlite)
            {
                Array.ForEach(Directory.GetFiles(server.Storage.Folder), File.Delete);
                File.Copy(Path.Combine(Stores, version, SqliteStore.FileName), Path.Combine(server.Storage.Folder, SqliteStore.FileName));
            }
            else
            {
                var schema = server.Storage.Sql("select current_schema()::text");
                server.Storage.Sql($"drop schema {schema} cascade; create schema {schema}");
                server.Storage.Sql(File.ReadAllText(Path.Combine(Stores, version, Sql)));
            }
        });
        return server;
    }

    private static void Save(TestStorage storage, string folder)
    {
        Directory.CreateDirectory(folder);
        if (storage.Database is null)
        {
            using var file = new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={Path.Combine(storage.Folder, SqliteStore.FileName)};Pooling=false");
            using var copy = new Microsoft.Data.Sqlite.SqliteCommand("vacuum into $path", file);
            copy.Parameters.AddWithValue("$path", Path.Combine(folder, SqliteStore.FileName));
            File.Delete(Path.Combine(folder, SqliteStore.FileName));
            file.Open();
            copy.ExecuteNonQuery();
            return;
        }

        var scripts = Directory.GetFiles(Path.Combine(Prerequisites.Repository, "src", "Headroom.Storage", "Postgres", "Migrations"))
            .Order(StringComparer.Ordinal);
        var rows = storage.Sql("""
            select concat_ws(E'\n',
              (select format('create table headroom_schema as select %s as version;', version) from headroom_schema),
              (select format('insert into headroom_clocks values (1, %s);', max(time)) from headroom_clocks),
              (select string_agg(
                 format('insert into %s values (%L, %s, %L, %L, convert_to(%L, ''UTF8''));', home, root, kind, key, time, convert_from(body, 'UTF8')),
                 E'\n' order by root, kind, key)
               from (select 'headroom_records' home, * from headroom_records union all select 'headroom_shared', * from headroom_shared) every),
              (select string_agg(
                 format('insert into headroom_roots values (%L, %s, convert_to(%L, ''UTF8''));', root, version, convert_from(body, 'UTF8')),
                 E'\n' order by root) from headroom_roots))
            """);
        File.WriteAllText(Path.Combine(folder, Sql), $"{string.Concat(scripts.Select(File.ReadAllText))}\n{rows}\n");
    }
}
