using Headroom.Engine.Stores;
using Headroom.Storage.Backups;
using static Headroom.Tests.Stores.Rows;

namespace Headroom.Tests.Stores;

public sealed class BackupTests : IDisposable
{
    private readonly TestStorage scratch = new();

    private string Saved => Path.Combine(scratch.Folder, "saved.backup");

    public void Dispose() => scratch.Dispose();

    [SkippableTheory]
    [InlineData(StoreKind.Sqlite, StoreKind.Postgres)]
    [InlineData(StoreKind.Postgres, StoreKind.Sqlite)]
    public async Task A_backup_taken_under_load_is_one_moment_with_its_tokens_and_timers(StoreKind from, StoreKind to)
    {
        await using var server = await Sample.StartAsync(from);
        var token = await server.Token("viewer", "acme");
        var (acknowledged, done) = (0, false);
        var load = Task.Run(async () =>
        {
            for (; !Volatile.Read(ref done); Interlocked.Increment(ref acknowledged))
            {
                await server.Put($"globex/claims/{acknowledged}", "{resources: {cpu: 1m}, offering: metal}").Is(201);
            }
        });
        await Patience.Until(() => acknowledged >= 20 || load.IsCompleted);

        Backup.Save(Saved, server.Storage.Folder, server.Storage.Database);
        Volatile.Write(ref done, true);
        await load;
        await using var restored = await TestServer.StartAsync(to);
        await restored.RestartAsync(whileStopped: () => Backup.Restore(Saved, restored.Storage.Folder, restored.Storage.Database));

        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(Saved) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        Assert.Empty(await restored.Differences());
        await restored.Get("globex/claims/19").Is(200);
        await restored.Get("acme:web/claims/job", token).Has("{phase: held}");
        await restored.Post("acme:web/usage", "{id: today, resources: {tokens: 70}, labels: {region: eu}}").Has("{duplicate: true}");
        await restored.Clock("2026-01-02T01:00:00Z");
        await restored.Get("acme/claims/big").Has("{phase: granted}");
    }

    [SkippableTheory, BothStores]
    public void A_file_with_any_byte_changed_or_missing_restores_nothing(StoreKind kind)
    {
        Save(Write("a", "x", "1", time: 5), Write("b", "y", "2"));
        var whole = File.ReadAllBytes(Saved);
        using var target = new TestStorage(kind);

        for (var i = 0; i < whole.Length; i++)
        {
            foreach (var damaged in new[] { whole[..i], [.. whole[..i], (byte)(whole[i] ^ 1), .. whole[(i + 1)..]] })
            {
                File.WriteAllBytes(Saved, damaged);
                Assert.Throws<StoreException>(() => Backup.Restore(Saved, target.Folder, target.Database));
            }
        }

        File.WriteAllBytes(Saved, whole);
        Assert.Equal(2, Backup.Restore(Saved, target.Folder, target.Database));
        Assert.Equal(scratch.Dump(), target.Dump());
    }

    [SkippableTheory, BothStores]
    public void A_restore_that_fails_at_its_last_row_leaves_the_store_empty(StoreKind kind)
    {
        Save([.. Enumerable.Range(0, 3000).Select(i => Write("a", $"{i}")), Write("z", "", kind: 9999)]);
        using var target = new TestStorage(kind);

        Refused("newer Headroom", () => Backup.Restore(Saved, target.Folder, target.Database));

        Assert.Equal(["0"], target.Dump());
    }

    [SkippableTheory, BothStores]
    public void Nothing_is_overwritten_and_no_store_is_made_by_mistake(StoreKind kind)
    {
        Save(Write("a", "x"));
        using var other = new TestStorage(kind);
        Refused("no Headroom store", () => Backup.Save(Saved + "2", other.Folder, other.Database));
        using (var store = other.Open())
        {
            store.Put(Write("b", "y"));
        }

        var before = other.Dump();
        Refused("already exists", () => Backup.Save(Saved, other.Folder, other.Database));
        Assert.Throws<OperationCanceledException>(() => Backup.Save(Saved + "2", other.Folder, other.Database, new(canceled: true)));
        Refused("not empty", () => Backup.Restore(Saved, other.Folder, other.Database));

        Assert.Equal(before, other.Dump());
        Assert.Equal([Saved], Directory.GetFiles(scratch.Folder, "saved*"));
    }

    [SkippableFact]
    public async Task A_copy_to_postgresql_needs_the_server_stopped_and_carries_every_row()
    {
        using var target = new TestStorage(StoreKind.Postgres);
        await using var server = await Sample.StartAsync(StoreKind.Sqlite);

        Refused("Another Headroom is using", () => Backup.Copy(server.Storage.Folder, target.Database!));
        await server.RestartAsync(whileStopped: () =>
        {
            Backup.Copy(server.Storage.Folder, target.Database!);
            Assert.Equal(server.Storage.Dump(), target.Dump());
        });
    }

    private static void Refused(string why, Func<long> work) =>
        Assert.Contains(why, Assert.Throws<StoreException>(() => work()).Message, StringComparison.Ordinal);

    private void Save(params RowWrite[] rows)
    {
        using var store = scratch.Open();
        store.Put(rows);
        Backup.Save(Saved, scratch.Folder, null);
    }
}
