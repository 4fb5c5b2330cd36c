namespace Headroom.WebConsole.Quotas;

internal static class QuotaRows
{
    public static int? Percent(this QuotaRow row) => Utilization.Of(Amount.ParseTotal(row.Used.Text), Limit.ParseTotal(row.Limit.Text));

    public static bool IsUsed(this QuotaRow row) => row.Used.Text != "0";

    /// <summary>The values of its <c>per</c> labels that set a row apart. Null if it has none, as on the row for having no label.</summary>
    public static Dictionary<string, string>? Values(this QuotaRow row) =>
        row.Selector?.MatchLabels?.Where(label => row.Per?.Contains(label.Key) == true).ToDictionary() is { Count: > 0 } some ? some : null;

    /// <summary>The selector as the limit states it, without the label values that set one row of a <c>per</c> limit apart.</summary>
    public static LabelSelector? OwnSelector(this QuotaRow row)
    {
        if (row is not { Per: { } per, Selector: { } selector })
        {
            return row.Selector;
        }

        var labels = selector.MatchLabels?.Where(label => !per.Contains(label.Key)).ToDictionary();
        var terms = selector.MatchExpressions?.Where(term => !per.Contains(term.Key) || term.Operator != "DoesNotExist").ToList();
        return labels?.Count > 0 || terms?.Count > 0 ? new() { MatchLabels = labels, MatchExpressions = terms } : null;
    }
}
