using Headroom.Core.Records;
using Headroom.Engine.Stores;
using static Headroom.Tests.Stores.Rows;

namespace Headroom.Tests.Stores;

public class StoreContractTests
{
    [SkippableTheory, BothStores]
    public void What_is_committed_outlasts_the_process_and_the_rest_leaves_no_trace(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        using (var first = storage.Open())
        {
            first.Put(Write("a", "", "\"é 😀 ' \\\\\""), Write("a", "changed", "1"), Write("a", "deleted"));
            first.Put(Write("a", "changed", "2"), Write("a", "deleted", null), Write("a", "never there", null));
            first.Begin(["a"], [new("a", Kind, "changed")], out _).Dispose();
        }

        using var store = storage.Open();
        using var transaction = store.Begin(["a"], [new("a", Kind, "deleted"), new("a", Kind, "changed"), new("b", Kind, ""), new("a", 1, "")], out var bodies);
        Assert.Equal([null, "2"u8.ToArray(), null, null], bodies);
        Assert.Equal("\"é 😀 ' \\\\\"", transaction.Text("a", ""));
    }

    [SkippableTheory, InlineData(1, false), InlineData(1, true), InlineData(3, true)]
    public void On_postgresql_a_root_s_version_can_only_be_followed_by_the_next(int version, bool exists)
    {
        using var storage = new TestStorage(StoreKind.Postgres);
        using var store = storage.Open();
        RowWrite State(int number, bool isUpdate) =>
            Write("a", "", $"{{\"version\":{number}}}", kind: Core.State.OrganizationState.Table.Kind) with { Exists = isUpdate };
        store.Put(State(1, isUpdate: false));

        Assert.Throws<StoreException>(() => store.Put(State(version, exists), Write("a", "lost")));
        store.Put(State(2, isUpdate: true), Write("a", "kept"));

        Assert.Equal((null, "{}"), (store.Text("a", "lost"), store.Text("a", "kept")));
    }

    [SkippableFact]
    public void On_postgresql_a_warning_from_a_write_does_not_fail_its_commit()
    {
        using var storage = new TestStorage(StoreKind.Postgres);
        using var store = storage.Open();
        storage.Sql("""
            create function warn() returns trigger language plpgsql as $$ begin raise warning 'Vacuum soon.'; return null; end $$;
            create trigger warn after insert or update on headroom_clocks execute function warn()
            """);

        store.Put(Write("a", "x"));

        Assert.Equal("{}", store.Text("a", "x"));
    }

    [SkippableTheory, BothStores]
    public void A_scan_keeps_to_its_root_kind_and_range_in_order_of_bytes(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        using var store = storage.Open();
        store.Put([.. "b B a_ a- a ~ 10 9".Split(' ').Select(key => Write("r", key)), Write("R", "a"), Write("r", "a", kind: 41)]);

        using var snapshot = store.Snapshot();
        Assert.Equal("r/10 r/9 r/B r/a r/a- r/a_ r/b r/~", snapshot.Scan("r", Kind, default, 100).Names());
        Assert.Equal("r/a r/a- r/a_", snapshot.Scan("r", Kind, new("a", "b"), 100).Names());
        Assert.Equal("r/a- r/a_", snapshot.Scan("r", Kind, KeyRange.Prefix("a").After("a"), 100).Names());
        Assert.Equal("r/a_ r/a-", snapshot.Scan("r", Kind, new(null, "b"), 2, descending: true).Names());
    }

    [SkippableTheory, BothStores]
    public void Rows_are_found_by_their_latest_time_across_roots_and_purged_only_before_it(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        using var store = storage.Open();
        store.Put(Write("b", "1", time: 5), Write("a", "2", time: 5), Write("c", "3", time: -1), Write("a", "4", time: 1), Write("a", "5", time: 1));
        store.Put(Write("a", "4", time: 6), Write("a", "5"), Write("a", "6", time: 1, kind: 41));

        using (var snapshot = store.Snapshot())
        {
            var page = snapshot.ByTime(Kind, 5, null, 2);
            Assert.Equal(("c/3 a/2", "b/1"), (page.Names(), snapshot.ByTime(Kind, 5, page[^1], 2).Names()));
        }

        Assert.Equal((2, 1, 0), (store.Purge(Kind, 6, 2), store.Purge(Kind, 6, 2), store.Purge(Kind, 6, 2)));
        using var after = store.Snapshot();
        Assert.Equal("a/4 a/5 a/6", after.All().Names());
    }

    [SkippableTheory, BothStores]
    public void A_snapshot_sees_one_moment_and_holds_up_no_writer(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        using var store = storage.Open();
        store.Put(Write("a", "x", "1"));

        using var snapshot = store.Snapshot();
        Assert.Equal("1", snapshot.Text("a", "x"));
        store.Put(Write("a", "x", "2"), Write("b", "y"));

        Assert.Equal(("1", "a/x", "2"), (snapshot.Text("a", "x"), snapshot.All().Names(), store.Text("a", "x")));
    }

    [SkippableTheory, BothStores]
    public void The_latest_time_never_falls_whichever_process_commits(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        foreach (var time in new[] { 7_200_000_000, 1, 2 })
        {
            using var store = storage.Open();
            using (var transaction = store.Begin([], [], out _))
            {
                transaction.Commit([], time);
            }

            using var next = store.Begin([], [], out _);
            Assert.Equal(7_200_000_000, next.LatestTime);
        }
    }

    [SkippableTheory, BothStores]
    public void A_large_transaction_is_stored_whole_and_read_back_in_order(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        using var store = storage.Open();
        RowWrite[] writes = [.. Enumerable.Range(0, 9000).Select(i => Write($"r{i / 1000}", $"{i:d5}", time: i))];

        store.Put(writes);

        using var snapshot = store.Snapshot();
        Assert.Equal(writes.Select(write => (write.Row.Key, write.Row.Time)), snapshot.All().Select(row => (row.Key, row.Time)));
    }

    [SkippableTheory, BothStores]
    public async Task Writers_of_one_root_take_turns_in_whatever_order_they_name_their_roots(StoreKind kind)
    {
        using var storage = new TestStorage(kind);
        using var store = storage.Open();
        string[]?[] locks = [["a", "b"], ["b", "a"], ["a"], null];

        await Task.WhenAll(locks.Select(roots => Task.Factory.StartNew(
            () =>
            {
                for (var i = 0; i < 10; i++)
                {
                    using var transaction = store.Begin(roots, [], out _);
                    transaction.LockOfferings();
                    transaction.Commit([Write("a", "n", transaction.Text("a", "n") + "1")], 0);
                }
            },
            TaskCreationOptions.LongRunning)));

        Assert.Equal(40, store.Text("a", "n")!.Length);
    }
}
