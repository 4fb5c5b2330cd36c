using System.Text;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Engine.Stores;
using Headroom.Storage.Sqlite;
using Microsoft.Data.Sqlite;
using static Headroom.Tests.Stores.Rows;

namespace Headroom.Tests.Stores;

/// <summary>Whether a row is in SQLite's journal or in its place must make no difference to any reader.</summary>
public class JournalTests
{
    private static readonly JournalPace Hurried = new() { SegmentBytes = 3000, Step = 4 };
    private static readonly string[] Roots = ["a", "a-2", "ab", "b", "é", "ｱ", "😀"];
    private static readonly short[] Kinds = [StoredTimer.Table.Kind, OrganizationState.Table.Kind, Claim.Table.Kind];

    private static RowWrite Unwritable => Write(null!, "x", kind: StoredTimer.Table.Kind);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Every_reader_sees_what_was_committed_through_sweeps_failed_commits_and_restarts(int seed)
    {
        using var storage = new TestStorage();
        var (random, model, store) = (new Random(seed), new Dictionary<RowKey, Row>(), SqliteStore.Open(storage.Folder, Hurried));
        List<long> entries = [];
        try
        {
            for (var step = 0; step < 300; step++)
            {
                var writes = Writes(random, model, most: step / 30 % 2 == 0 ? 16 : 2);
                using var earlier = store.Snapshot();
                _ = earlier.LatestTime;
                var before = new Dictionary<RowKey, Row>(model);
                if (random.Next(15) == 0)
                {
                    // A null root can't be written, so this fails after its entry is in memory.
                    Assert.Throws<StoreException>(() => store.Put([.. writes, Unwritable]));
                }
                else
                {
                    store.Put(writes);
                    Array.ForEach(writes, write => model[write.Row.Key] = write.Row);
                }

                AssertSees(before, earlier, random);
                using (var transaction = store.Begin(null, [], out _))
                {
                    AssertSees(model, transaction, random);
                }

                entries.Add(Entries(storage));
                if (step % 37 == 0)
                {
                    using var elsewhere = SqliteStore.OpenToRead(storage.Folder);
                    using var snapshot = elsewhere.Snapshot();
                    AssertSees(model, snapshot, random);
                    store.Dispose();
                    store = SqliteStore.Open(storage.Folder, Hurried);
                }
            }
        }
        finally
        {
            store.Dispose();
        }

        Assert.Contains(entries.Zip(entries.Skip(1)), pair => pair.Second > 0 && pair.Second < pair.First);
    }

    [Fact]
    public async Task The_journal_stays_small_under_a_load_that_never_rests_and_is_emptied_when_it_does()
    {
        using var storage = new TestStorage();
        using var store = SqliteStore.Open(storage.Folder, new() { SegmentBytes = 1 << 20, Step = 16, IdleTime = TimeSpan.FromMilliseconds(300) });
        var body = new string('1', 10_000);
        for (var i = 0; i < 120; i++)
        {
            store.Put([.. Roots.SelectMany(root => new[] { Write(root, "", $"{i}") with { Exists = true }, Write(root, $"{i:d3}", body + i) })]);
            Assert.InRange(Entries(storage), 0, 50);
        }

        await Patience.Until(() => Entries(storage) == 0);

        // Eight megabytes have gone through segments of one, so their memory has been used again.
        using var snapshot = store.Snapshot();
        Assert.All(Roots, root => Assert.Equal(
            ["119", .. Enumerable.Range(0, 120).Select(i => body + i)],
            snapshot.Scan(root, Kind, default, 1000).Select(row => Encoding.UTF8.GetString(row.Body!))));
    }

    [Fact]
    public async Task No_stored_id_is_taken_for_new_before_or_after_the_filter_of_ids_is_built()
    {
        using var storage = new TestStorage();
        var ids = Enumerable.Range(0, 12_000).Select(i => $"{i}").ToList();
        using (var first = storage.Open())
        {
            first.Put([.. ids[..10_000].Select(id => Write("a", id))]);
        }

        using var store = storage.Open();
        using var filter = new KnownIds(Path.Combine(storage.Folder, SqliteStore.FileName));
        using var connection = new Connection(Path.Combine(storage.Folder, SqliteStore.FileName), OpenMode.ReadOnly);
        bool MayHave(string id) => filter.MayHave(new("a", Kind, id));
        store.Put([.. ids[10_000..11_000].Select(id => Write("a", id))]);
        Assert.True(MayHave("new"));

        // It has to find them in the table, in the journal, and as they are added.
        filter.Maintain(new(connection));
        ids[11_000..].ForEach(id => filter.Add(Write("a", id).Row));
        await Patience.Until(() => !MayHave("new"));

        Assert.All(ids, id => Assert.True(MayHave(id)));
        Assert.InRange(ids.Count(id => MayHave($"new-{id}")), 0, 10);
    }

    [Fact]
    public void A_store_that_is_closed_leaves_every_row_in_its_place_and_keeps_its_time()
    {
        using var storage = new TestStorage();
        using (var store = storage.Open())
        {
            using var transaction = store.Begin(null, [], out _);
            transaction.Commit([Write("a", "x")], time: 7);
            Assert.Equal(1, Entries(storage));
        }

        Assert.Equal(0, Entries(storage));
        Assert.Equal(["7", $"{new RowKey("a", Kind, "x")}  {{}}"], storage.Dump());
    }

    [Fact]
    public async Task A_commit_that_waits_is_seen_by_the_next_transaction_and_by_no_snapshot_and_its_failure_fails_what_rests_on_it()
    {
        using var storage = new TestStorage();
        using var store = storage.Open();
        store.Put(Write("a", "x", "1"));
        using var other = new SqliteConnection($"Data Source={Path.Combine(storage.Folder, SqliteStore.FileName)};Pooling=false");
        other.Open();
        (Task Commit, Task Read, string? Seen, long Incarnation) Run(params RowWrite[] writes)
        {
            using var transaction = store.Begin(null, [], out _);
            var (seen, read) = (transaction.Text("a", "x"), transaction.Durability);
            return (transaction.CommitAsync(writes, 0), read, seen, transaction.Incarnation);
        }

        // While another connection holds the lock, the writer can't begin.
        var blocking = other.BeginTransaction();
        var first = Run(Write("a", "x", "2"), Unwritable);
        var second = Run(Write("a", "y"));
        Assert.Equal(("2", "1", false), (second.Seen, store.Text("a", "x"), second.Commit.IsCompletedSuccessfully));
        blocking.Dispose();

        foreach (var task in new[] { first.Commit, second.Read, second.Commit })
        {
            await Assert.ThrowsAsync<StoreException>(() => task);
        }

        var third = Run(Write("a", "z"));
        await third.Commit;
        Assert.Equal(("1", null, "{}"), (third.Seen, store.Text("a", "y"), store.Text("a", "z")));
        Assert.NotEqual(second.Incarnation, third.Incarnation);
    }

    [Fact]
    public async Task The_log_starts_over_soon_after_the_long_read_that_held_it_back_has_ended()
    {
        using var storage = new TestStorage();
        using var store = storage.Open();
        var (log, commits) = (new FileInfo(Path.Combine(storage.Folder, SqliteStore.FileName + "-wal")), 0);
        bool LogGrowsByOneMore()
        {
            var before = log.Length;
            store.Put(Write("a", "large", new string((char)('a' + (commits++ % 26)), 2 << 20), kind: StoredTimer.Table.Kind));
            log.Refresh();
            return log.Length > before;
        }

        using (var reading = store.Snapshot())
        {
            _ = reading.LatestTime;
            Assert.All(Enumerable.Range(0, 110), _ => Assert.True(LogGrowsByOneMore()));
        }

        // Without a second try, the log would grow by another 192 MiB.
        await Patience.Until(() => !LogGrowsByOneMore());
        Assert.InRange(commits, 111, 185);
    }

    private static RowWrite[] Writes(Random random, Dictionary<RowKey, Row> model, int most) =>
    [
        .. Enumerable.Range(0, random.Next(1, most + 1))
            .Select(_ => Write(
                random.GetItems(Roots, 1)[0],
                Key(random),
                random.Next(5) == 0 ? null : $"{random.Next()}",
                random.Next(4) == 0 ? random.Next(5) : null,
                random.GetItems(Kinds, 1)[0]))
            .DistinctBy(write => write.Row.Key)
            .Select(write => write with { Exists = model.GetValueOrDefault(write.Row.Key).Body is not null }),
    ];

    private static string Key(Random random) => string.Concat(random.GetItems<string>(["a", "ｱ", "😀"], random.Next(3)));

    private static string Bytes(string text) => Convert.ToHexString(Encoding.UTF8.GetBytes(text));

    private static void AssertSees(Dictionary<RowKey, Row> model, IStoreReader reader, Random random)
    {
        static string Show(Row row) => $"{row.Key} {(row.Body is null ? null : Encoding.UTF8.GetString(row.Body))}";
        var rows = model.Values.Where(row => row.Body is not null)
            .OrderBy(row => Bytes(row.Key.Root), StringComparer.Ordinal).ThenBy(row => row.Key.Kind).ThenBy(row => Bytes(row.Key.Key), StringComparer.Ordinal)
            .ToList();
        var (kind, limit) = (random.GetItems(Kinds, 1)[0], random.Next(1, 8));
        foreach (var root in Roots)
        {
            var (key, range) = (new RowKey(root, kind, Key(random)), new KeyRange(Key(random), random.Next(2) == 0 ? null : Key(random)));
            var within = rows.Where(row => row.Key.Root == root && row.Key.Kind == kind && range.Contains(row.Key.Key)).Select(Show);
            Assert.Equal(model.GetValueOrDefault(key).Body, reader.Get(key));
            Assert.Equal(within.Take(limit), reader.Scan(root, kind, range, limit).Select(Show));
            Assert.Equal(within.Reverse().Take(limit), reader.Scan(root, kind, range, limit, descending: true).Select(Show));
        }

        var due = rows.Where(row => row.Key.Kind == kind && row.Time <= 3).OrderBy(row => row.Time).Select(row => row with { Body = null }).ToList();
        Assert.Equal(due.Take(limit), reader.ByTime(kind, 3, null, limit));
        Assert.Equal(due.Skip(1), reader.ByTime(kind, 3, due.Count == 0 ? null : due[0], 1000));
        Assert.Equal(rows.Select(row => (Show(row), row.Time)), reader.All().Select(row => (Show(row), row.Time)));
    }

    private static long Entries(TestStorage storage)
    {
        using var file = new SqliteConnection($"Data Source={Path.Combine(storage.Folder, SqliteStore.FileName)};Mode=ReadOnly;Pooling=false");
        using var count = new SqliteCommand("select count(*) from journal", file);
        file.Open();
        return (long)count.ExecuteScalar()!;
    }
}
