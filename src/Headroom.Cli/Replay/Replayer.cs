using Headroom.Cli.Histories;
using Headroom.Core.Calendar;
using Headroom.Core.Values;
using Headroom.Engine.Billing;
using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Operations;
using Headroom.Engine.Usage;
using NodaTime;

namespace Headroom.Cli.Replay;

/// <summary>
/// Has the engine decide a history in order of time. At each instant plans change first, then what ends is released, and then what
/// starts is decided in the order of the file, with corrections last. A row that is refused is not tried again.
/// </summary>
internal sealed class Replayer(ScratchEngine engine, Scenario scenario, string source, Window months, bool isBilled)
{
    private readonly ReplayLimits limits = scenario.Limits;
    private readonly LimitTracker tracker = new([.. scenario.Limits.Resources, .. scenario.Limits.Counted], scenario.Limits.Units);
    private readonly HashSet<ScopePath> scopes = [.. scenario.Limits.Scopes];
    private readonly Queue<TimedPlan> planChanges = new(scenario.Plans?.During(months) ?? []);
    private readonly Bookkeeper? bookkeeper = isBilled ? new(engine, months) : null;
    private readonly PriorityQueue<HistoryRow, Instant> held = new();
    private readonly List<RowVerdict> verdicts = [];
    private readonly List<int> skippedCorrections = [];

    public async Task<ReplayReport> RunAsync(IReadOnlyList<HistoryRow> rows, Action<long> progress, CancellationToken stop)
    {
        RefuseOverlaps(rows);
        var (from, to) = (rows.Min(row => row.Start), rows.Max(row => row.End ?? row.Start));
        engine.MoveTo(months.Start);
        var applied = (await engine.RunAsync(ApplyOperations.Apply(limits.Documents))).Value;

        foreach (var starting in rows.GroupBy(row => row.Start).OrderBy(group => group.Key))
        {
            await AdvanceAsync(starting.Key, stop);
            await DecideAsync(starting.Key, [.. starting.OrderBy(row => row.IsCorrection)]);
            progress(verdicts.Count + skippedCorrections.Count);
        }

        await AdvanceAsync(to, stop);
        await ReleaseBeforeAsync(Instant.MaxValue, stop);

        await MoveToAsync(to);
        await MeasureRunningAsync(to);
        var (costs, outcomes) = (limits.ArePriced ? await CostsAsync(from) : null, tracker.Outcomes);
        await AdvanceAsync(months.End, stop);
        List<string> warnings = [.. applied.Warnings, .. limits.NearMisses(scopes), .. scenario.Oversights(rows)];
        warnings.AddRange(scenario.UnpricedRows(rows));
        if (skippedCorrections.Count > 0)
        {
            warnings.Add($"Passed over {Figures.Count(skippedCorrections.Count, "correction")} that would take a scope's use in a period "
                + $"below zero, the first at line {skippedCorrections.Min()}.");
        }

        return new(from.ToDateTimeOffset(), to.ToDateTimeOffset(), ByScope(costs), outcomes, warnings)
        {
            Skipped = skippedCorrections.Count,
            Cost = costs is null ? default(Quantity?) : Money.Sum(costs.SelectMany(scope => scope)).Show(),
            Bills = bookkeeper is null ? null : await bookkeeper.CloseAsync(verdicts, stop),
            Verdicts = [.. verdicts.OrderBy(verdict => verdict.Line)],
        };
    }

    // A row is identified by its line number, since the file's own ids may hold any text.
    private static string IdOf(HistoryRow row) => $"line-{row.Line}";

    private static Operation<Nothing> Release(HistoryRow row) => ClaimOperations.Release(row.Scope.Text, IdOf(row));

    // Makes the changes of plan up to and including this time, and releases what ends before it.
    private async Task AdvanceAsync(Instant time, CancellationToken stop)
    {
        while (planChanges.TryPeek(out var change) && change.Time <= time)
        {
            await ReleaseBeforeAsync(change.Time, stop);
            await MoveToAsync(change.Time);
            var reply = await MakeScopeAsync(change.Organization) ?? (await engine.RunAsync([scenario.Subscribe(change)]))[0];
            if (reply.Problem is { } fault)
            {
                throw new ProblemException(fault with { Detail = $"{scenario.Plans!.Name}: line {change.Line}: {fault.Detail}" });
            }

            planChanges.Dequeue();
        }

        await ReleaseBeforeAsync(time, stop);
    }

    private async Task ReleaseBeforeAsync(Instant time, CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
        while (held.TryPeek(out _, out var end) && end < time)
        {
            stop.ThrowIfCancellationRequested();
            await MoveToAsync(end);
            (await engine.RunAsync(Ending(end))).ForEach(Ensure);
        }
    }

    private List<Operation> Ending(Instant time)
    {
        List<Operation> releases = [];
        while (held.TryPeek(out _, out var end) && end == time)
        {
            releases.Add(Release(held.Dequeue()));
        }

        return releases;
    }

    // Decides all the rows of one instant as one batch. Each operation is paired with the handler of its reply.
    private async Task DecideAsync(Instant time, List<HistoryRow> starting)
    {
        await MoveToAsync(time);
        var steps = Ending(time).ConvertAll(release => (Operation: release, Read: (Action<Reply>)Ensure));
        HashSet<(ScopePath Scope, string? Offering)> touched = [];
        foreach (var row in starting)
        {
            if (await MakeScopeAsync(row.Scope) is { } refused)
            {
                Record(row, refused);
                continue;
            }

            touched.Add((row.Scope, row.Content.Offering));
            steps.Add((Request(row), reply => Record(row, reply)));
            if (row.End == row.Start)
            {
                steps.Add((Release(row), Ensure));
            }
        }

        await RunAsync([.. steps, .. touched.Select(place => Measure(place.Scope, place.Offering, time))]);
    }

    // Hours peak just as their period ends. They are read before that, and again after it, to learn when the next one ends.
    private async Task MoveToAsync(Instant time)
    {
        while (tracker.NextPeriodEnd is { } end && end <= time)
        {
            await MeasureRunningAsync(end);
            engine.MoveTo(end);
            await MeasureRunningAsync(end);
        }

        engine.MoveTo(time);
    }

    private Task MeasureRunningAsync(Instant time) =>
        RunAsync([.. tracker.Running.Select(place => Measure(place.Scope, place.Offering, time))]);

    private (Operation, Action<Reply>) Measure(ScopePath scope, string? offering, Instant time) =>
        (tracker.Measure(scope, offering, time), reply => tracker.Note(scope, offering, ((Reply<List<LimitReading>>)reply).Value, time));

    private async Task RunAsync(List<(Operation Operation, Action<Reply> Read)> steps)
    {
        foreach (var (step, reply) in steps.Zip(await engine.RunAsync(steps.Select(step => step.Operation))))
        {
            step.Read(reply);
        }
    }

    private static Operation Request(HistoryRow row)
    {
        var (resources, labels, offering) = (row.Content.Resources, row.Content.Labels, row.Content.Offering);
        return row.IsUsage
            ? UsageOperations.Record(
                row.Scope.Text,
                new() { Id = IdOf(row), Resources = resources, Labels = labels, Offering = offering, Enforce = !row.IsCorrection })
            : ClaimOperations.Put(row.Scope.Text, IdOf(row), new() { Resources = resources, Labels = labels, Offering = offering });
    }

    // Returns null once the scope exists. A limit on projects may refuse the scope, and then the row is refused too.
    private async Task<Reply?> MakeScopeAsync(ScopePath scope)
    {
        foreach (var path in ScopeTree.Lineage(scope).Where(path => !scopes.Contains(path)))
        {
            if (await engine.RunAsync(Kinds.Scope.Put(path.Text, path.Text, new())) is { Problem: not null } refused)
            {
                return refused;
            }

            scopes.Add(path);
        }

        await (bookkeeper?.OpenAsync(ScopeTree.Lineage(scope).First()) ?? Task.CompletedTask);
        return null;
    }

    private void Record(HistoryRow row, Reply reply)
    {
        // The usage that this row corrects may have been refused in the replay, or may lie in an earlier period.
        if (row.IsCorrection && reply.Problem?.Code == ProblemCodes.Conflict)
        {
            skippedCorrections.Add(row.Line);
            return;
        }

        if (reply.Problem is { } fault && !Faults.IsRefusal(fault))
        {
            throw new ProblemException(fault with { Detail = $"{source}: line {row.Line}: {fault.Detail}" });
        }

        var word = reply switch
        {
            { Problem: not null } => RowVerdict.Refused,
            { Warnings: [_, ..] } => RowVerdict.Warned,
            _ => RowVerdict.Passed,
        };
        var violations = reply.Problem?.Violations ?? reply.Warnings ?? [];
        verdicts.Add(new(row.Line, row.Id, row.Scope.Text, row.Start.ToDateTimeOffset(), word, violations)
        {
            Code = reply.Problem?.Code,
            Reason = reply.Problem?.Detail,
        });
        tracker.Note(verdicts[^1]);
        if (reply.Problem is null && row.End is { } end && end > row.Start)
        {
            held.Enqueue(row, end);
        }
    }

    // Two rows for one thing at one time would count it twice, and the file does not say which is right.
    private void RefuseOverlaps(IEnumerable<HistoryRow> rows)
    {
        Dictionary<(ScopePath, string), HistoryRow> latest = [];
        foreach (var row in rows.Where(row => row.Id is not null).OrderBy(row => (row.Start, row.End ?? Instant.MaxValue)))
        {
            if (latest.TryGetValue((row.Scope, row.Id!), out var earlier) && !(earlier.End <= row.Start))
            {
                throw new CommandException(
                    $"{source}: line {row.Line}: {Names.Quote(row.Id)} in {row.Scope} is already counted from line {earlier.Line}. "
                    + "Rows with one id may follow each other, but not overlap.");
            }

            latest[(row.Scope, row.Id!)] = row;
        }
    }

    // The costs, grouped by each row's scope. A row without an end is charged until the history ends.
    private async Task<ILookup<string, Money>> CostsAsync(Instant from)
    {
        List<StatementRow> lines = [];
        foreach (var organization in scopes.Where(scope => scope.IsOrganization))
        {
            var statement = StatementOperations.Get(organization.Text, from.WholeSecond().ToDateTimeOffset(), by: "scope");
            lines.AddRange((await engine.RunAsync(statement)).Value.Lines);
        }

        return lines.ToLookup(line => line.Scope!, line => Money.ParseTotal(line.Cost.Text));
    }

    private List<ScopeOutcome> ByScope(ILookup<string, Money>? costs) =>
    [
        .. verdicts.GroupBy(verdict => verdict.Scope).OrderBy(rows => rows.Key, ScopeTree.Order).Select(rows => new ScopeOutcome(
            rows.Key,
            rows.Count(),
            rows.Count(row => row.Verdict == RowVerdict.Warned),
            rows.Count(row => row.Verdict == RowVerdict.Refused),
            costs is null ? default(Quantity?) : Money.Sum(costs[rows.Key]).Show())),
    ];

    private static void Ensure(Reply reply)
    {
        if (reply.Problem is { } problem)
        {
            throw new ProblemException(problem);
        }
    }
}
