using System.Text.Json;
using Headroom.Client;
using Headroom.Core.Values;

namespace Headroom.Cli.Usage;

/// <summary>
/// Imports an export in place of an earlier one. A row that only the earlier one has is taken back by a correction, and a row that only
/// the later one has is recorded. Nothing is stored until the server has been asked about every row.
/// </summary>
internal sealed class ReplacingImport(HeadroomClient client, ImportReport report, bool dryRun, CancellationToken stop)
{
    // This leaves room in a batch for the rows of one more subject, and keeps its body small.
    private const int EntriesPerBatch = 200;

    /// <param name="earlier">The rows to replace, all of which must have been imported.</param>
    /// <param name="later">The rows that count afterwards.</param>
    /// <param name="progress">Is told how many rows of the later export have been looked up.</param>
    public async Task RunAsync(List<ImportedUsage> earlier, List<ImportedUsage> later, Action<long> progress)
    {
        var records = Pair(earlier, later);
        var asked = 0;
        foreach (var batch in records.Chunk(Sizes.BatchOperations))
        {
            await Task.WhenAll(batch.Select(record => record.ReadAsync(client, stop)));
            Array.ForEach(batch, record => ImportReport.ThrowIfOutage(record.Usage, record.Problem));
            progress(asked += batch.Count(record => record.IsInLater));
        }

        if (records.Exists(record => record.Problem?.Code == ProblemCodes.Forbidden))
        {
            throw new CommandException("--replaces records corrections, which needs an operator's token. Nothing was stored.");
        }

        // A correction that the server would refuse now may pass once the new usage is there.
        var changes = records.GroupBy(record => record.Usage.Subject)
            .Select(subject => Plan([.. subject]))
            .OrderBy(entries => entries.Exists(entry => entry.Record.Problem is not null))
            .ToList();
        await SendAsync(changes);
    }

    private List<RowRecord> Pair(List<ImportedUsage> earlier, List<ImportedUsage> later)
    {
        var unmatched = earlier.DistinctBy(row => row.Fingerprint).ToDictionary(row => row.Fingerprint);
        List<RowRecord> records = [];
        foreach (var sameId in later.GroupBy(row => (row.Scope, row.Id)))
        {
            var first = sameId.First();
            records.Add(new(first, isInEarlier: unmatched.Remove(first.Fingerprint), isInLater: true));
            foreach (var repeat in sameId.Skip(1))
            {
                if (repeat.Fingerprint == first.Fingerprint)
                {
                    report.Duplicates++;
                }
                else
                {
                    var detail = $"Line {first.Row.Line} has the id {first.Id} too, with other content.";
                    report.Failed.Add(new(repeat.Row.Line, ProblemCodes.Conflict, detail, repeat.File));
                }
            }
        }

        return [.. records, .. unmatched.Values.Select(row => new RowRecord(row, isInEarlier: true, isInLater: false))];
    }

    // The entries for the rows of one subject. The old amount goes first, so that no limit or balance sees both amounts at once.
    private List<Entry> Plan(List<RowRecord> records)
    {
        var toTakeBack = records.FindAll(record => !record.IsInLater && record.IsCounted);
        var toRecord = records.FindAll(record => record.IsInLater && !record.IsCounted);
        report.Duplicates += records.Count(record => record.IsInLater && record.IsCounted);
        if (records.Find(record => record.Problem is { Code: not ProblemCodes.Conflict }) is { } refused)
        {
            toRecord.DefaultIfEmpty(refused).ToList().ForEach(record => report.Fail(record.Usage, refused.Problem!));
            return [];
        }

        // The amount that counts now may have come from another export, and recording this row as well would count the usage twice.
        var earlier = records.FindAll(record => record.IsInEarlier);
        if (toRecord.Count > 0
            && !earlier.Exists(record => record.IsCounted)
            && earlier.Find(record => record.Problem is null) is { } absent)
        {
            throw new CommandException(
                $"{absent.Usage.File}: line {absent.Usage.Row.Line} was never imported with these flags, or has been replaced since. "
                + "Give --replaces the export that was imported last. Nothing was stored. If an outage stopped this very import, "
                + "run it once without --replaces, and then again with it.");
        }

        return [.. toTakeBack.Concat(toRecord)
            .OrderBy(record => record.Problem is not null)
            .Select(record => new Entry(record, record.NextEntry(replacesId: toTakeBack.Count > 0)))];
    }

    // A subject's entries go in one request, so stopping this command can't separate them. Only an outage within that request can.
    private async Task SendAsync(List<List<Entry>> changes)
    {
        List<Entry> waiting = [];
        foreach (var (index, entries) in changes.Index())
        {
            waiting.AddRange(entries);
            if (waiting.Count >= EntriesPerBatch || index == changes.Count - 1)
            {
                foreach (var batch in waiting.Chunk(Sizes.BatchOperations))
                {
                    await SendBatchAsync(batch);
                }

                waiting.Clear();
            }
        }
    }

    private async Task SendBatchAsync(Entry[] entries)
    {
        var calls = entries.Select(entry => new BatchOperation(
            HttpMethod.Post.Method,
            $"/v1/scopes/{Uri.EscapeDataString(entry.Record.Usage.Scope)}/usage{(dryRun ? "?dryRun=true" : "")}",
            JsonSerializer.SerializeToElement(entry.Request, HeadroomJson.Options)));
        var reply = await client.SendBatchAsync(new() { Operations = [.. calls] }, stop);
        ImportReport.ThrowIfOutage(entries[0].Record.Usage, reply.Problem);
        foreach (var (entry, result) in entries.Zip(reply.Value.Results))
        {
            if (result.Status >= 400)
            {
                report.Fail(entry.Record.Usage, result.Body!.Value.Deserialize<Problem>(HeadroomJson.Options)!);
            }
            else if (entry.Record.IsInLater)
            {
                report.Recorded++;
            }
            else
            {
                report.TakenBack++;
            }
        }
    }

    private sealed record Entry(RowRecord Record, UsageRequest Request);
}
