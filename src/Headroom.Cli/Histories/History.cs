using Headroom.Cli.Csv;
using Headroom.Core.Values;
using NodaTime;

namespace Headroom.Cli.Histories;

/// <summary>
/// One thing that was held from <paramref name="Start"/> until <paramref name="End"/>, or used at <paramref name="Start"/>.
/// </summary>
internal sealed record HistoryRow(int Line, string? Id, ScopePath Scope, Instant Start, Instant? End, ClaimContent Content)
{
    /// <summary>Whether it is used at once rather than held.</summary>
    public bool IsUsage { get; init; }

    /// <summary>Whether it takes usage away.</summary>
    public bool IsCorrection => Content.Resources.Values.Any(amount => amount.Text.StartsWith('-'));
}

/// <summary>A CSV file's rows, all of them read and checked before any is acted on.</summary>
internal sealed class History
{
    private readonly CsvFile file;
    private readonly ColumnMap map;
    private readonly string idColumn;
    private readonly AmountTable amounts;
    private readonly SkipReason?[] skipped;
    private readonly CsvTimes times;

    private History(string name, byte[] bytes, ColumnMap map)
    {
        (Name, this.map, idColumn) = (name, map, map.Id ?? "id");
        file = CsvFile.Read(bytes, map.Required, [idColumn], map.Dialect.Encoding);
        var filter = new RowFilter(file, map);
        amounts = new(file, map, row => !filter.IsLabelledTotal(row));
        skipped = filter.Reasons(amounts);

        // The date of a day without usage may be the only one that shows whether the day or the month comes first.
        bool IsRead(int row, CsvCell cell) =>
            skipped[row] is null || (skipped[row] != SkipReason.Totals && CsvTimes.CouldBeTime(cell.Text));
        times = CsvTimes.Read(file, file.ByRow(map.TimeColumns, IsRead), map.Dialect);
        Rows = [.. Kept.Select(Row)];
    }

    public string Name { get; }

    /// <summary>The rows that hold usage, in the file's order.</summary>
    public IReadOnlyList<HistoryRow> Rows { get; }

    /// <summary>How many rows were skipped because they hold no usage.</summary>
    public int Skipped => file.Lines.Count - Rows.Count + file.ShortSummaryLines.Count;

    /// <summary>Every time in the file, including those of days without usage.</summary>
    public IEnumerable<Instant> Times => times.Values.OfType<Instant>();

    private IEnumerable<int> Kept => Enumerable.Range(0, skipped.Length).Where(row => skipped[row] is null);

    public static History Read(InputFile input, ColumnMap map) => input.Parse(bytes => new History(input.Name, bytes, map)) switch
    {
        { Rows.Count: 0, Skipped: 0 } => throw new CommandException($"{input.Name} has no rows below its header."),
        var history => history,
    };

    /// <summary>Says what had to be assumed, and which rows were passed over.</summary>
    public void Explain(Printer notes)
    {
        if (file.AssumedText is { } text)
        {
            var example = Names.Quote(text.Text);
            notes.Line($"[dim]The file is read as Windows-1252, so line {text.Line} has {example}; --encoding changes that.[/]");
        }

        if (times.AssumedUtc)
        {
            notes.Line($"[dim]Times without an offset are read as UTC; --time-zone changes that.[/]");
        }

        // Such a label is kept as it is, since changing it would change the ids of rows that have been imported.
        var labels = map.Labels.SelectMany(label => file[label.Column]);
        if (labels.FirstOrDefault(HasCombiningAccent) is { Text: not null } split)
        {
            var example = $"{Names.Quote(split.Text)} at {split.Place}";
            notes.Line($"[dim]{example} has accents as separate characters, so it differs from the same word as it is usually saved.[/]");
        }

        var cells = Kept.SelectMany(row => ResourcesOf(row).Resources.SelectMany(each => each.Columns).Distinct()
            .Select(column => file[column][row]));
        if (cells.Where(cell => cell.IsMissing).ToList() is [var first, ..] empty)
        {
            notes.Line($"[dim]Zero is taken for {Figures.Count(empty.Count, "empty amount")}, the first at {first.Place}.[/]");
        }

        var passedOver = file.Lines.Zip(skipped, (line, reason) => (Line: line, Reason: reason))
            .Concat(file.ShortSummaryLines.Select(line => (Line: line, Reason: (SkipReason?)SkipReason.Totals)))
            .Where(row => row.Reason is not null);
        foreach (var rows in passedOver.OrderBy(row => row.Line).GroupBy(row => row.Reason!.Value, row => row.Line))
        {
            notes.Line($"[dim]Passed over {Figures.Count(rows.Count(), "row")} {Describe(rows.Key)}, the first at line {rows.First()}.[/]");
        }
    }

    private static bool HasCombiningAccent(CsvCell cell) => cell.Text.AsSpan().ContainsAnyInRange('\u0300', '\u036f');

    private static string Describe(SkipReason reason) => reason switch
    {
        SkipReason.NoAmount => "without an amount",
        SkipReason.Totals => "of totals",
        SkipReason.NeverStarted => "that never started",
        _ => "with a negative allocation",
    };

    private HistoryRow Row(int row)
    {
        var start = times.Values[row * (map.End is null ? 1 : 2)] ?? throw Missing(file[map.Time][row]);
        var (resources, isUsage) = ResourcesOf(row);
        var end = isUsage ? null : times.Values[(row * 2) + 1];
        if (end < start)
        {
            throw file[map.End!][row].Fault($"is before the start, {Names.Quote(file[map.Time][row].Text)}");
        }

        return new(file.Lines[row], file.Has(idColumn) ? Text(idColumn, row) : null, Scope(row), start, end, new()
        {
            Resources = resources.ToDictionary(each => each.Resource, each => new Quantity(amounts.Of(each, row).ToString())),
            Labels = map.Labels
                .Where(label => Text(label.Column, row) is not null)
                .ToDictionary(label => label.Name, label => Text(label.Column, row)!),
            Offering = map.Offering is null ? null : Text(map.Offering, row),
        })
        {
            IsUsage = isUsage,
        };
    }

    // Where a file has both allocations and metered resources, a row is of the kind that it has amounts of.
    private (IEnumerable<ResourceColumn> Resources, bool IsUsage) ResourcesOf(int row)
    {
        if (map.End is null || map.Metered.Count == 0)
        {
            return (map.Resources, map.End is null);
        }

        var metered = map.Resources.ToLookup(each => map.Metered.Contains(each.Resource));
        string? FirstWithAmount(bool isMetered) => metered[isMetered].FirstOrDefault(each => !amounts.Of(each, row).IsZero)?.Resource;
        var (used, held) = (FirstWithAmount(true), FirstWithAmount(false));
        if (used is not null && held is not null)
        {
            var cause = $"{held} is held for a time and {used} is used at once; give each a row of its own";
            throw Refusal.Invalid($"line {file.Lines[row]}", cause).AsException();
        }

        return (metered[used is not null], used is not null);
    }

    private ScopePath Scope(int row)
    {
        var levels = map.Scopes.Select(column => Text(column, row) ?? throw Missing(file[column][row]));
        var path = string.Join(':', map.Under is { } parent ? levels.Prepend(parent.Text) : levels);
        return ScopePath.Parse(path, $"line {file.Lines[row]}, scope");
    }

    private string? Text(string column, int row) => file[column][row] is { IsEmpty: false } cell ? cell.Text : null;

    private RefusedException Missing(CsvCell cell)
    {
        var hint = cell.Line == file.Lines[^1] ? ". If this is a row of totals, remove it" : "";
        return cell.IsEmpty ? Refusal.Invalid(cell.Place, $"is empty{hint}").AsException() : cell.Fault($"is not a time{hint}");
    }
}
