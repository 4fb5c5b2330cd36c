using Headroom.Engine.Billing;

namespace Headroom.Cli.Replay;

/// <summary>Writes a replay's report as text.</summary>
internal static class ReplayText
{
    public static void Print(ReplayReport report, Printer text)
    {
        if (report.Verdicts is { } verdicts)
        {
            text.Table([">LINE", "ID", "SCOPE", "TIME", "VERDICT", "OVER"], verdicts.Select(Row));
            text.Line();
        }

        var warns = report.Scopes.Any(scope => scope.Warned > 0);
        string[] counts = warns ? [">WARNED", ">REFUSED"] : [">REFUSED"];
        Styled[] Counts(int warned, int refused) => warns ? [Count(warned), Count(refused)] : [Count(refused)];

        var matter = report.Limits.Where(limit => !limit.Limit.IsUnlimited || limit.PeakAt is not null);
        text.Table(
            ["SCOPE", "RESOURCE", ">PEAK", ">LIMIT", "", .. counts],
            matter.GroupBy(limit => (limit.Scope, limit.Offering)).SelectMany(place => place.Select((limit, index) => (Styled[])
            [
                index > 0 ? Styled.Empty : Place(limit),
                Figures.LimitName(limit.Resource, limit.Selector),
                $"{Figures.Short(limit.Peak, limit.Unit)}",
                Figures.LimitCell(limit.Limit, limit.Unit),
                Figures.Bar(limit.Peak, limit.Limit),
                .. Counts(limit.Warned, limit.Refused),
            ])));
        text.Line();
        text.Table(
            ["SCOPE", ">ROWS", .. counts, ">SHARE", .. report.Cost is null ? [] : (string[])[">COST"]],
            report.Scopes.Select(scope => (Styled[])
            [
                $"{scope.Scope}",
                $"{scope.Rows:N0}",
                .. Counts(scope.Warned, scope.Refused),
                $"{100m * scope.Refused / scope.Rows:0.0}%",
                .. scope.Cost is { } cost ? [Styled.Of($"{Sums.Cents(cost, "")}")] : Array.Empty<Styled>(),
            ]));
        text.Line();

        var span = $"from {Figures.Time(report.From)} to {Figures.Time(report.To)}";
        text.Line(report.Refused == 0
            ? Styled.Of($"[green]None[/] of {Figures.Count(report.Rows, "row")} would have been refused, {span}.")
            : Styled.Of($"[red]{report.Refused:N0}[/] of {Figures.Count(report.Rows, "row")} would have been refused, {span}."));
        if (report.Skipped > 0)
        {
            text.Line($"{Figures.Count(report.Skipped, "other row")} {(report.Skipped == 1 ? "was" : "were")} passed over.");
        }

        if (report.Cost is { } total)
        {
            text.Line($"The rows that passed would have cost [bold]{Sums.Cents(total, "")}[/].");
        }

        if (report.Bills is { } bills)
        {
            text.Line();
            BillText.Print(bills, report.Comparison, text);
        }
    }

    private static Styled Place(LimitOutcome limit) => limit.Offering switch
    {
        null => Styled.Of($"[bold]{limit.Scope}[/]"),
        var offering when offering == limit.Scope => Styled.Of($"offering [bold]{offering}[/]"),
        var offering => Styled.Of($"[bold]{limit.Scope}[/] on {offering}"),
    };

    public static Styled Count(int rows) => rows == 0 ? Styled.Of($"[dim]0[/]") : Styled.Of($"[red]{rows:N0}[/]");

    private static Styled[] Row(RowVerdict row) =>
    [
        $"{row.Line}",
        $"{row.Id}",
        $"{row.Scope}",
        $"{Figures.Time(row.Time)}",
        row.Verdict switch
        {
            RowVerdict.Refused => Styled.Of($"[red]{row.Verdict}[/]"),
            RowVerdict.Warned => Styled.Of($"[yellow]{row.Verdict}[/]"),
            _ => Styled.Of($"[green]{row.Verdict}[/]"),
        },
        $"{(row.Violations.Count == 0 ? row.Reason : string.Join(", ", row.Violations.Select(Name)))}",
    ];

    private static string Name(LimitViolation limit) => $"{Figures.LimitName(limit)} in {limit.Scope}";
}
