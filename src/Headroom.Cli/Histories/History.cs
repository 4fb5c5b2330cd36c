using Headroom.Core.Refusals;
using Headroom.Core.Values;
using Headroom.Engine.Files;
using NodaTime;

namespace Headroom.Cli.Histories;

/// <summary>
/// One thing that was held from <paramref name="Start"/> until <paramref name="End"/>, or used at <paramref name="Start"/>.
/// </summary>
internal sealed record HistoryRow(int Line, string? Id, ScopePath Scope, Instant Start, Instant? End, ClaimContent Content);

/// <summary>A CSV file's rows, all of them read and checked before any is acted on.</summary>
internal sealed class History
{
    private readonly CsvFile file;
    private readonly ColumnMap map;
    private readonly string idColumn;
    private readonly Dictionary<string, int> amountColumns;
    private readonly Amount?[] amounts;
    private readonly CsvTimes times;

    private History(byte[] bytes, ColumnMap map)
    {
        (this.map, idColumn) = (map, map.Id ?? "id");
        file = CsvFile.Read(bytes, map.Required, [idColumn], map.Dialect.Encoding);
        amountColumns = map.AmountColumns.Index().ToDictionary(column => column.Item, column => column.Index);
        amounts = CsvNumbers.Read(file, ByRow(map.AmountColumns), map.Dialect.DecimalMark);
        times = CsvTimes.Read(file, ByRow(map.TimeColumns), map.Dialect);
    }

    /// <summary>The rows in the file's order. What had to be assumed is said on standard error.</summary>
    public static IReadOnlyList<HistoryRow> Read(InputFile input, ColumnMap map, Printer notes) => input.Parse(bytes =>
    {
        var history = new History(bytes, map);
        List<HistoryRow> rows = [.. history.file.Lines.Select(history.Row)];
        history.SayAssumptions(notes);
        return rows.Count > 0 ? rows : throw new CommandException($"{input.Name} has no rows below its header.");
    });

    private void SayAssumptions(Printer notes)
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

        if (ByRow(map.AmountColumns).FindAll(cell => cell.IsEmpty) is [var first, ..] empty)
        {
            notes.Line($"[dim]Zero is taken for {Figures.Count(empty.Count, "empty amount")}, the first at {first.Place}.[/]");
        }
    }

    private List<CsvCell> ByRow(IReadOnlyList<string> columns) =>
        [.. file.Lines.SelectMany((_, row) => columns.Select(column => file[column][row]))];

    private HistoryRow Row(int line, int row)
    {
        var start = times.Values[row * (map.End is null ? 1 : 2)] ?? throw Missing(file[map.Time][row]);
        var end = map.End is null ? null : times.Values[(row * 2) + 1];
        if (end < start)
        {
            throw file[map.End!][row].Fault($"is before the start, {Names.Quote(file[map.Time][row].Text)}");
        }

        return new(line, file.Has(idColumn) ? Text(idColumn, row) : null, Scope(line, row), start, end, new()
        {
            Resources = map.Resources.ToDictionary(each => each.Resource, each => new Quantity(AmountOf(each, row).ToString())),
            Labels = map.Labels
                .Where(label => Text(label.Column, row) is not null)
                .ToDictionary(label => label.Name, label => Text(label.Column, row)!),
            Offering = map.Offering is null ? null : Text(map.Offering, row),
        });
    }

    private ScopePath Scope(int line, int row)
    {
        var levels = map.Scopes.Select(column => Text(column, row) ?? throw Missing(file[column][row]));
        return ScopePath.Parse(string.Join(':', map.Under is { } parent ? levels.Prepend(parent.Text) : levels), $"line {line}, scope");
    }

    private Amount AmountOf(ResourceColumn resource, int row) => resource.Of(resource.Columns.Select(column =>
    {
        var cell = file[column][row];
        if (resource.Factor != Amount.One && !cell.IsEmpty && !CsvNumbers.IsBare(cell.Text))
        {
            throw cell.Fault("has a unit of its own, and --resource gives it another");
        }

        return amounts[(row * amountColumns.Count) + amountColumns[column]] ?? Amount.Zero;
    }));

    private string? Text(string column, int row) => file[column][row] is { IsEmpty: false } cell ? cell.Text : null;

    private static RefusedException Missing(CsvCell cell) => Refusal.Invalid(cell.Place, "is empty").AsException();
}
