using Headroom.Storage.Sqlite;
using Microsoft.Data.Sqlite;

namespace Headroom.Bench.Suites;

/// <summary>The bytes that a claim and a priced event leave, as a test clock passes the default retentions.</summary>
internal static class Disk
{
    private const int Organizations = 100;
    private const int Each = 500;
    private static readonly DateTimeOffset Start = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly int[] Days = [0, 37, 91];

    public static async Task RunAsync(Session session)
    {
        Comparison.Heading("Bytes in the store for each, with indexes", ["", .. Days.Select(day => $"day {day}")]);
        foreach (var store in new[] { "SQLite", "PostgreSQL" })
        {
            foreach (var isEvent in new[] { false, true })
            {
                var database = store == "SQLite" ? null : Databases.Postgres(session);
                var server = await Installation.CreateAsync(
                    session, new(Organizations), database, ("HEADROOM_TEST_CLOCK", Rfc3339.Format(Start)));
                await server.ApplyAsync([new TariffDefinition { Name = "calls", Resource = "calls", Price = 0.001m }]);
                (server, var before) = await MeasureAsync(session, server);
                await FillAsync(server, isEvent);
                List<string> bytes = [];
                foreach (var day in Days)
                {
                    await server.AdvanceAsync(Start.AddDays(day).AddHours(1));
                    (server, var after) = await MeasureAsync(session, server);
                    bytes.Add($"{(after - before) / (Organizations * Each):N0}");
                }

                Comparison.Row([$"{(isEvent ? "a priced event" : "a claim that stays")}, {store}", .. bytes]);
            }
        }
    }

    // Each organization has one in a transaction, which is the dearest case.
    private static async Task FillAsync(Installation server, bool isEvent)
    {
        for (var round = 0; round < Each; round++)
        {
            var scopes = Enumerable.Range(1, Organizations).Select(i => $"o{i}:p1");
            await (isEvent ? server.UseAsync(scopes, Start) : server.FillAsync(scopes.Select(scope => $"{scope}/claims/{Guid.NewGuid()}")));
        }
    }

    // Space that is free for reuse is not counted. Stopping the server empties SQLite's journal.
    private static async Task<(Installation, long)> MeasureAsync(Session session, Installation server)
    {
        if (server.Database is { } database)
        {
            Databases.Sql(database, "vacuum full");
            return (server, (long)Databases.Sql(database, "select pg_database_size(current_database())")!);
        }

        await ChildProcess.OutputAsync("kill", [$"{server.Process.Id}"]);
        await server.Process.WaitForExitAsync();
        long bytes;
        using (var file = new SqliteConnection($"Data Source={Path.Combine(server.Folder, SqliteStore.FileName)};Pooling=false"))
        {
            const string Used =
                "select (page_count - freelist_count) * page_size from pragma_page_count, pragma_freelist_count, pragma_page_size";
            using var size = new SqliteCommand(Used, file);
            file.Open();
            bytes = (long)size.ExecuteScalar()!;
        }

        return (await server.AnotherAsync(session), bytes);
    }
}
