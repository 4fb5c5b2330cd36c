using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Policies;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Engine.Access;
using Headroom.Engine.Batches;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Timers;

/// <summary>Keeps the store bounded: it drops what is past its retention, and has old charges summed. Any number of replicas may.</summary>
internal sealed class Housekeeping(HeadroomEngine engine, IStore store)
{
    private const int Rows = 1000;
    private const int Accounts = 4;

    public async Task RunAsync(CancellationToken stop)
    {
        var retention = await store.ReadAsync(reader => engine.Options.Settings.RetentionIn(Workspace.Reading(reader)));
        await StoreThreads.RunAsync(() => Purge(retention, stop));
        await RollUpAsync(ChargeRollup.CutoffAt(engine.Now, retention), stop);
    }

    // A policy on an offering is recounted over all organizations in turn, and would miss charges that moved behind its cursor.
    private static Operation<bool> RollUp(string root, Instant cutoff) => Operation.InOrganization(root, Permission.Operate, organization =>
    {
        var isRecounting = organization.Catalog.Offerings.Count > 0
            && organization.Platform.State.Root(Roots.Offerings).Scan(PolicyRecount.Table).Any();
        return Reply.Ok(!isRecounting && ChargeRollup.Step(organization.Account, cutoff));
    });

    // Each pass gives every account that is due one step, a few at a time, so that decisions wait for little.
    private async Task RollUpAsync(Instant cutoff, CancellationToken stop)
    {
        Task<List<Row>> Due(Row? after) =>
            store.ReadAsync(reader => reader.ByTime(AccountState.Table.Kind, cutoff.Microseconds() - 1, after, Rows));
        List<string> due = [];
        for (Row? after = null; await Due(after) is [.., var last] page; after = last)
        {
            due.AddRange(page.Select(row => row.Key.Root));
        }

        for (Queue<string> waiting = new(due); waiting.Count > 0 && !stop.IsCancellationRequested;)
        {
            var roots = Enumerable.Range(0, Math.Min(Accounts, waiting.Count)).Select(_ => waiting.Dequeue()).ToList();
            var replies = await Task.WhenAll(roots.Select(root => engine.RunAsync(Credential.System, RollUp(root, cutoff)).AsTask()));
            foreach (var (root, _) in roots.Zip(replies).Where(each => each.Second is { Problem: null, Value: true }))
            {
                waiting.Enqueue(root);
            }
        }
    }

    private void Purge(Retention retention, CancellationToken stop)
    {
        foreach (var table in StoredTables.All)
        {
            if (table.KeptFor?.Invoke(retention) is not { } kept)
            {
                continue;
            }

            var before = (engine.Now - kept).Microseconds();
            if (table is Log)
            {
                PurgeLog(table.Kind, before, stop);
                continue;
            }

            while (!stop.IsCancellationRequested && store.Purge(table.Kind, before, Rows) == Rows)
            {
                // SQLite has one writer, and decisions must get their turn.
                Thread.Sleep(1);
            }
        }
    }

    // A log's rows are found through the few that have a time: see LogRows. Those go last, so that an interruption loses no others.
    private void PurgeLog(short kind, long before, CancellationToken stop)
    {
        List<Row> Due(Row? after) => store.Read(reader => reader.ByTime(kind, before - 1, after, Rows));
        for (Row? after = null; !stop.IsCancellationRequested && Due(after) is [.., var last] page; after = last)
        {
            List<RowKey> doomed = [];
            foreach (var stream in page.GroupBy(row => (row.Key.Root, Prefix: row.Key.Key[..(row.Key.Key.LastIndexOf('/') + 1)])))
            {
                var (root, prefix) = stream.Key;
                var range = new KeyRange(prefix, prefix + Times.FromMicroseconds(stream.Max(row => row.Time!.Value) + 1).Key());
                for (var isLeft = true; isLeft && !stop.IsCancellationRequested;)
                {
                    var rows = store.Read(reader => reader.Scan(root, kind, range, Rows, descending: true));
                    (isLeft, range) = (rows.Count == Rows, range with { To = rows.LastOrDefault().Key.Key });
                    doomed.AddRange(rows.Select(row => row.Key).Except(stream.Select(row => row.Key)));
                    Delete(doomed, atLeast: Rows);
                }
            }

            doomed.AddRange(stop.IsCancellationRequested ? [] : page.Select(row => row.Key));
            Delete(doomed, atLeast: 1);
        }
    }

    // Nothing caches a log's rows, so no root is locked.
    private void Delete(List<RowKey> keys, int atLeast)
    {
        if (keys.Count < atLeast)
        {
            return;
        }

        Task durability;
        using (var transaction = store.Begin([], [], out _))
        {
            durability = transaction.CommitAsync(keys.ConvertAll(key => new RowWrite(new(key, null))), transaction.LatestTime);
        }

        durability.GetAwaiter().GetResult();
        keys.Clear();
    }
}
