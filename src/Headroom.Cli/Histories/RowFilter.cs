using Headroom.Cli.Csv;
using Headroom.Core.Values;

namespace Headroom.Cli.Histories;

internal enum SkipReason
{
    NoAmount,
    Totals,
    NeverStarted,
    NegativeAllocation,
}

/// <summary>Finds the rows of an export that hold no usage. A row that may hold some is kept, so that what it lacks is reported.</summary>
internal sealed class RowFilter(CsvFile file, ColumnMap map)
{
    private readonly bool hasConstantAmount = map.Resources.Any(resource => resource.Columns.Count == 0);

    /// <summary>Whether a row is labelled as a total. A tenant may also be named "Total", but its rows have a time.</summary>
    public bool IsLabelledTotal(int row) =>
        file.HasSummaryLabel(row) && file[map.Time][row].Text is var time && (!time.Any(char.IsAsciiDigit) || CsvSummaries.IsLabel(time));

    /// <summary>For each row, why it is skipped, or null if it is kept.</summary>
    public SkipReason?[] Reasons(AmountTable amounts)
    {
        SkipReason?[] reasons = [.. file.Lines.Select((_, row) => Reason(row, amounts))];
        List<int> kept = [.. Enumerable.Range(0, reasons.Length).Where(row => reasons[row] is null)];
        if (kept is [.. var above, var last] && SumsUp(last, above, amounts))
        {
            reasons[last] = SkipReason.Totals;
        }

        return reasons;
    }

    private SkipReason? Reason(int row, AmountTable amounts)
    {
        if (IsLabelledTotal(row))
        {
            return SkipReason.Totals;
        }

        if (HasNoAmount(row, amounts[row]))
        {
            return SkipReason.NoAmount;
        }

        // The remaining cases concern only rows that are held from a start to an end.
        return map.End switch
        {
            null => null,
            _ when map.Resources.Any(resource => map.Metered.Contains(resource.Resource) && !amounts.Of(resource, row).IsZero) => null,
            _ when file[map.Time][row] is { IsMissing: true, IsEmpty: false } => SkipReason.NeverStarted,
            _ when map.Resources.Any(resource => amounts.Of(resource, row).IsNegative) => SkipReason.NegativeAllocation,
            _ => null,
        };
    }

    // A zero with a scope and a time is kept, since it states that nothing was used.
    private bool HasNoAmount(int row, IReadOnlyList<Amount?> numbers) => numbers.Count > 0
        && numbers.All(number => number is null or { IsZero: true })
        && ((!hasConstantAmount && numbers.All(number => number is null))
            || file[map.Time][row].IsMissing
            || ScopeCells(row).Any(cell => cell.IsMissing));

    // An unlabelled total is recognized by its empty cells and by being the sum of the rows above. Equalling a single row is weak evidence.
    private bool SumsUp(int row, List<int> above, AmountTable amounts)
    {
        static bool IsNoScope(CsvCell cell) => cell.IsMissing || CsvSummaries.IsLabel(cell.Text);
        Amount SumOf(int column) => above.Aggregate(Amount.Zero, (sum, each) => sum + (amounts[each][column] ?? Amount.Zero));

        var lacksTime = !CsvTimes.CouldBeTime(file[map.Time][row].Text);
        var isSuspect = above.Count > 1 ? lacksTime || ScopeCells(row).Any(IsNoScope) : lacksTime && ScopeCells(row).All(IsNoScope);
        return isSuspect
            && amounts[row].Any(number => number is not null)
            && amounts[row].Index().All(each => each.Item is null || each.Item == SumOf(each.Index));
    }

    private IEnumerable<CsvCell> ScopeCells(int row) => map.Scopes.Select(column => file[column][row]);
}
