using Headroom.Engine.Stores;
using Headroom.Storage.Postgres;
using Headroom.Storage.Sqlite;
using Microsoft.Data.Sqlite;
using static Headroom.Tests.Stores.Rows;

namespace Headroom.Tests.Stores;

public class OpeningTests
{
    [SkippableFact]
    public async Task Replicas_that_start_together_make_the_schema_once()
    {
        using var storage = new TestStorage(StoreKind.Postgres);
        using var gate = new Barrier(6);

        await Task.WhenAll(Enumerable.Range(0, 6).Select(i => Task.Factory.StartNew(
            () =>
            {
                gate.SignalAndWait();
                using var store = storage.Open();
                store.Put(Write("a", $"{i}"));
            },
            TaskCreationOptions.LongRunning)));

        Assert.Equal((1L, 6L), (storage.Sql("select count(*) from headroom_schema"), storage.Sql("select count(*) from headroom_records")));
    }

    [SkippableFact]
    public async Task A_newer_schema_stops_running_replicas_and_refuses_starting_ones_untouched()
    {
        await using var server = await TestServer.StartAsync(StoreKind.Postgres, "- {kind: Scope, name: acme}");
        const string Contents = "select (select array_agg(r order by root, kind, key) from headroom_records r)::text || (select version from headroom_schema)";
        server.Storage.Sql("update headroom_schema set version = 99");

        await server.Put("globex").Is(503);
        await server.Get("/readyz").Is(503);
        var before = server.Storage.Sql(Contents);
        Assert.Contains("schema version 99", Assert.Throws<StoreException>(server.Storage.Open).Message, StringComparison.Ordinal);
        Assert.Equal(before, server.Storage.Sql(Contents));
    }

    [Fact]
    public void A_newer_file_is_refused_untouched()
    {
        using var storage = new TestStorage();
        var file = Path.Combine(storage.Folder, SqliteStore.FileName);
        using (var connection = new SqliteConnection($"Data Source={file};Pooling=false"))
        {
            connection.Open();
            using var command = new SqliteCommand("create table later (x); pragma user_version = 99", connection);
            command.ExecuteNonQuery();
        }

        var before = File.ReadAllBytes(file);
        Assert.Contains("schema version 99", Assert.Throws<StoreException>(storage.Open).Message, StringComparison.Ordinal);
        Assert.Equal(before, File.ReadAllBytes(file));
    }

    [Fact]
    public void A_data_folder_serves_one_process_at_a_time()
    {
        using var storage = new TestStorage();
        using (var first = storage.Open())
        {
            Assert.Contains("Another Headroom is using", Assert.Throws<StoreException>(storage.Open).Message, StringComparison.Ordinal);
            first.Put(Write("a", "x", "1"));
        }

        using var second = storage.Open();
        Assert.Equal("1", second.Text("a", "x"));
    }

    [SkippableFact]
    public void Both_forms_of_an_address_reach_the_same_store()
    {
        using var storage = new TestStorage(StoreKind.Postgres);
        var parts = PostgresAddress.Parse(storage.Database!);
        var host = parts.Host!.Contains(':', StringComparison.Ordinal) ? parts.Host : $"{parts.Host}:{parts.Port}";
        var account = $"{parts.Username}:{Uri.EscapeDataString(parts.Password ?? "")}";
        using var byKeywords = storage.Open();
        using var byUrl = PostgresStore.Open($"postgres://{account}@{host}/{parts.Database}?options=-c%20search_path%3D{parts.SearchPath}");

        byKeywords.Put(Write("a", "x", "1"));

        Assert.Equal("1", byUrl.Text("a", "x"));
    }

    [Theory]
    [InlineData("postgresql://app:p%40ss%2Fw@db:6432/quota", "Host=db:6432;Username=app;Password=p@ss/w;Database=quota")]
    [InlineData("postgres://db/quota?sslmode=verify-full&connect_timeout=3&password=a+b", "Host=db;Database=quota;SSL Mode=VerifyFull;Timeout=3;Password=a+b")]
    [InlineData("postgresql:///quota?host=/run/postgresql&user=app", "Host=/run/postgresql;Database=quota;Username=app")]
    [InlineData("postgresql://[::1]:5432,b/quota?target_session_attrs=read-write", "Host=[::1]:5432,b;Database=quota;Target Session Attributes=read-write")]
    [InlineData("postgresql://db/quota?max_auto_prepare=0", "Host=db;Database=quota;Max Auto Prepare=0")]
    public void A_url_means_what_it_means_to_psql(string url, string keywords) =>
        Assert.Equal(keywords.Split(';').Order(), PostgresAddress.Parse(url).ToString().Split(';').Order());

    [Theory]
    [InlineData("postgresql://app:secret/1@db/quota")]
    [InlineData("postgresql://app:secret@db/quota?colour=blue")]
    [InlineData("Host=db;Password=secret;Port=many")]
    [InlineData("mysql://app:secret@db/quota")]
    public void A_bad_address_is_refused_without_repeating_its_password(string address) =>
        Assert.DoesNotContain("secret", Assert.Throws<StoreException>(() => PostgresAddress.Parse(address)).Message, StringComparison.Ordinal);
}
