using Headroom.Cli.Definitions;
using Headroom.Cli.Histories;

namespace Headroom.Cli.Replay;

internal sealed class ReplayCommand : CliCommand
{
    private readonly Argument<string> history = new("history")
    {
        Description = "A CSV file with a row for each thing held or used; - for standard input.",
    };

    private readonly DefinitionFilesOption files = new("The limits to try.") { Required = true };

    private readonly DefinitionFilesOption compare = new("Other definitions, to show what each customer pays under both.", "--compare");

    private readonly Option<string> plans = new("--plans")
    {
        Description = "A CSV file that says which plan each customer is on: scope, plan, and optionally start, addons and status.",
        HelpName = "file",
    };

    private readonly Option<string> comparePlans = new("--compare-plans")
    {
        Description = "The same for the definitions of --compare, if customers would be on other plans there.",
        HelpName = "file",
    };

    private readonly Option<string> start = new("--start")
    {
        Description = "The column with a row's time (default: start).",
        HelpName = "column",
    };

    private readonly Option<string> end = new("--end")
    {
        Description = "The column with its end, empty if it goes on (default: end).",
        HelpName = "column",
    };

    private readonly Option<bool> verdicts = new("--verdicts") { Description = "Also list each row's verdict." };
    private readonly ColumnOptions columns = new();

    public ReplayCommand()
        : base("replay", "Show what limits and prices would have done to a history. Needs no server.") =>
        Takes([history, files, plans, compare, comparePlans, .. columns.With(start, end), verdicts]);

    public override IReadOnlyList<string> Examples =>
    [
        "headroom replay history.csv -f limits.yaml -r cpu -r memory=memory_gib:Gi",
        "headroom replay pods.csv -f limits.yaml --id name --under cluster --scope team --start created --end deleted "
            + "-r cpu=millicores:m -r pods=1",
        "headroom replay calls.csv -f limits.yaml --start time -r tokens -l model --verdicts -o json",
        "headroom replay calls.csv -f prices.yaml --compare new-prices.yaml --plans customers.csv --start time -r tokens",
    ];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        var map = columns.Read(run, run.Get(start) ?? "start", run.Get(end) ?? "end");
        var current = new Scenario(new(await files.ReadAsync(run), map.Resources), await ReadPlansAsync(run, plans, map));
        var proposed = await ReadComparedAsync(run, map, current);
        var input = await InputFile.ReadAsync(run.Get(history), run);
        var metered = current.Limits.Metered;
        var read = History.Read(input, metered.Count == map.Resources.Count ? map with { End = null } : map with { Metered = metered });
        read.Explain(run.Terminal.Error);
        var rows = read.Rows.Count > 0 ? read.Rows : throw new CommandException($"{input.Name} has no row that holds usage.");

        async Task<ReplayReport> ReplayAsync(Scenario scenario, string what)
        {
            await using var engine = new ScratchEngine();
            var isBilled = proposed is not null || scenario.Plans is not null || scenario.Limits.ArePriced;
            var replayer = new Replayer(engine, scenario, input.Name, Bookkeeper.MonthsOf(rows, map.Dialect.Zone), isBilled);
            return await run.Terminal.Error.ProgressAsync(what, rows.Count, progress => replayer.RunAsync(rows, progress, run.Stop));
        }

        var report = await ReplayAsync(current, $"Replaying {Figures.Count(rows.Count, "row")}");
        if (proposed is not null)
        {
            var other = await ReplayAsync(proposed, $"Replaying them with {compare.Name}");
            report = report with
            {
                Comparison = Comparison.Of(report.Bills!, other.Bills!),
                Warnings = [.. report.Warnings, .. other.Warnings.Except(report.Warnings).Select(each => $"{compare.Name}: {each}")],
            };
        }

        report = report with { Skipped = report.Skipped + read.Skipped, Verdicts = run.Get(verdicts) ? report.Verdicts : null };
        run.Warn(report.Warnings);
        return run.Show(report, text => ReplayText.Print(report, text));
    }

    private static async Task<PlanHistory?> ReadPlansAsync(Invocation run, Option<string> option, ColumnMap map) =>
        run.Get(option) is { } path ? PlanHistory.Read(await InputFile.ReadAsync(path, run), map.Dialect) : null;

    private async Task<Scenario?> ReadComparedAsync(Invocation run, ColumnMap map, Scenario current)
    {
        if (run.Get(compare) is null or [])
        {
            return run.Get(comparePlans) is null
                ? null
                : throw new CommandException($"{comparePlans.Name} needs {compare.Name}, which defines those plans.", ExitCode.Usage);
        }

        try
        {
            var limits = new ReplayLimits(await compare.ReadAsync(run), map.Resources);
            var odd = limits.Resources.FirstOrDefault(name => limits.Metered.Contains(name) != current.Limits.Metered.Contains(name));
            return odd is not null
                ? throw new CommandException($"{odd} is metered in one set of definitions and not in the other.")
                : new(limits, await ReadPlansAsync(run, comparePlans, map) ?? current.Plans);
        }
        catch (CommandException fault)
        {
            throw new CommandException($"{compare.Name}: {fault.Message}", fault.Code);
        }
    }
}
