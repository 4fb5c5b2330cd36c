using Headroom.Cli.Definitions;
using Headroom.Client;
using Headroom.Engine.Billing;

namespace Headroom.Cli.Billing;

internal sealed class StatementCommand : RemoteCommand
{
    private readonly Argument<string> scope = new("scope") { Description = "Such as acme or acme:web." };
    private readonly TimeOption from = new("--from", "The start (default: that of the month).");
    private readonly TimeOption to = new("--to", "The end, which is not included (default: now).");
    private readonly Option<string> by = new Option<string>("--by") { Description = "Break each resource down." }
        .AcceptOnlyFromAmong("resource", "claim", "scope");
    private readonly Option<bool> csv = new("--csv") { Description = "Write CSV, with exact figures." };

    public StatementCommand()
        : base("statement", "Show what a scope and its projects were charged.") => Takes(scope, from, to, by, csv);

    public override IReadOnlyList<string> Examples =>
        ["headroom statement acme --by claim", "headroom statement acme --from 2026-01-01 --to 2026-02-01 --csv > january.csv"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var statement = (await client.GetStatementAsync(run.Get(scope), run.Get(from), run.Get(to), run.Get(by), run.Stop)).Value;
        var units = await ResourceUnits.ReadAsync(client, run);
        return run.Get(csv)
            ? run.Show(statement, text => text.Writer.Write(StatementCsv.Write(statement)))
            : run.Show(statement, text => Print(Cents.Round(statement), units, text));
    }

    private static IEnumerable<Styled[]> Rows(StatementRow line, ResourceUnits units)
    {
        string?[] names = [line.Resource, line.Scope, line.Claim, line.Included is true ? "included" : null];
        yield return [$"{string.Join("  ", names.OfType<string>())}", $"{Sums.Number(line.Quantity)}", $"{Sums.Cents(line.Cost, "")}"];
        foreach (var part in line.Parts ?? [])
        {
            var (rate, used) = (units.PricesOf(line.Resource).Of(part), part.Quantity is { } quantity ? Sums.Number(quantity) : "");
            yield return [$"[dim]  {rate}[/]", $"[dim]{used}[/]", $"[dim]{Sums.Cents(part.Cost, "")}[/]"];
        }
    }

    private static void Print(StatementReply statement, ResourceUnits units, Printer text)
    {
        text.Line($"[bold]{statement.Scope}[/] from {Figures.Time(statement.From)} to {Figures.Time(statement.To)}");
        text.Line();
        if (statement.Lines.Count > 0)
        {
            text.Table(["FOR", ">QUANTITY", ">COST"], statement.Lines.SelectMany(line => Rows(line, units)));
            text.Line();
        }

        (string Name, Quantity? Sum)[] totals =
        [
            ("Opening balance", statement.OpeningBalance),
            ("Credit added", statement.Credits),
            ("Credit lapsed", statement.Lapses),
            ("Charged", statement.Total),
            ("Closing balance", statement.ClosingBalance),
        ];
        foreach (var (name, sum) in totals.Where(total => total.Sum is not null))
        {
            text.Line($"{name,-16} {Figures.Money(sum!.Value, statement.Currency),18}");
        }
    }
}
