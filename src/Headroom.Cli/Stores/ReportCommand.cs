using Headroom.Cli.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Values;
using Headroom.Engine.Reports;
using Headroom.Server.Hosting;

namespace Headroom.Cli.Stores;

internal sealed class ReportCommand : StoreCommand
{
    private readonly Argument<string> name = new Argument<string>("report") { Description = "What to list." }
        .AcceptOnlyFromAmong([.. StandardReports.All.Select(report => report.Name)]);

    private readonly TimeOption from = new("--from", "Only rows from this time on.");
    private readonly TimeOption to = new("--to", "Only rows before this time.");
    private readonly Option<string> organization =
        new("--organization") { Description = "Only this organization's rows.", HelpName = "name" };

    public ReportCommand()
        : base("report", "Write what is stored as CSV, or with -o json as JSON lines, while it serves.") =>
            Takes(name, from, to, organization);

    public override IReadOnlyList<string> Examples =>
    [
        "headroom report charges --from 2026-01-01 --to 2026-02-01",
        "headroom report claims --organization acme -o json",
        "headroom report invoices --database postgresql://headroom@db/headroom",
    ];

    protected override ExitCode Run(Invocation run, ServerSettings store)
    {
        var (start, end) = (Times.From(run.Get(from), "--from") ?? Times.Earliest, Times.From(run.Get(to), "--to") ?? Times.Latest);
        if (end < start)
        {
            throw new CommandException("--to must not be before --from.", ExitCode.Usage);
        }

        var only = run.Get(organization);
        if (only is not null && ScopePath.TryParse(only) is not { IsOrganization: true })
        {
            throw new CommandException(
                $"--organization takes an organization's name, such as acme, not {Names.Quote(only)}.", ExitCode.Usage);
        }

        var report = StandardReports.All.Single(each => each.Name == run.Get(name));
        using var opened = Storage.Stores.OpenToRead(store.Data, store.Database);
        using var snapshot = opened.Snapshot();
        if (only is not null && snapshot.Get(new Engine.Stores.RowKey(only, Core.State.OrganizationState.Table.Kind, "")) is null)
        {
            throw new CommandException($"{Describe(store)} has nothing of an organization named {only}.");
        }

        var rows = report.Rows(snapshot, new(start, end), only).Select(row =>
        {
            run.Stop.ThrowIfCancellationRequested();
            return row;
        });
        Action<TextWriter, string[], IEnumerable<object?[]>> write = run.WantsJson ? ReportText.WriteJsonLines : ReportText.WriteCsv;
        write(run.Terminal.Out.Writer, report.Header, rows);
        return ExitCode.Done;
    }
}
