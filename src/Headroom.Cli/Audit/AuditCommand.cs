using Headroom.Cli.Billing;
using Headroom.Cli.Definitions;
using Headroom.Client;

namespace Headroom.Cli.Audit;

internal sealed class AuditCommand : RemoteCommand
{
    private readonly Argument<string?> scope = new("scope")
    {
        Description = "With all below it. Without one: the token's scope, or else the changes to shared definitions.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> refused = new("--refused") { Description = "Only refusals." };
    private readonly Option<string> action = new("--action") { Description = "Only this action, such as claim.put." };
    private readonly Option<string> subject = new("--subject") { Description = "Only entries about this id or name." };
    private readonly TimeOption from = new("--from", "Only entries from this time on.");
    private readonly TimeOption to = new("--to", "Only entries before this time.");

    private readonly Option<ushort> limit = new("--limit", "-n")
    {
        Description = "How many entries to show.",
        DefaultValueFactory = _ => 30,
        HelpName = "count",
    };

    public AuditCommand()
        : base("audit", "List changes and refusals, newest first.") => Takes(scope, refused, action, subject, from, to, limit);

    public override IReadOnlyList<string> Examples =>
        ["headroom audit acme", "headroom audit acme:web --refused -n 100", "headroom audit acme --subject vm-1", "headroom audit"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var path = run.Get(scope) ?? (await client.WhoAmIAsync(run.Stop)).Value.Scope;
        if (path is null && run.Get(refused))
        {
            throw new CommandException("Refusals are kept by scope. Name one: headroom audit SCOPE --refused.", ExitCode.Usage);
        }

        var query = new AuditQuery
        {
            Outcome = run.Get(refused) ? "refused" : null,
            Action = run.Get(action),
            Subject = run.Get(subject),
            From = run.Get(from),
            To = run.Get(to),
        };
        var entries = await client.SearchAuditAsync(path, query, run.Stop).Take(run.Get(limit)).ToListAsync(run.Stop);
        var units = await ResourceUnits.ReadAsync(client, run);
        return run.Show(entries, text =>
        {
            if (entries.Count == 0)
            {
                text.Line($"There are no entries.");
                return;
            }

            text.Table(["TIME", "WHO", "ACTION", "SCOPE", "SUBJECT", "DETAIL"], entries.Select(entry => Row(entry, units)));
        });
    }

    private static Styled[] Row(AuditRow entry, ResourceUnits units)
    {
        var amounts = entry.Resources is { Count: > 0 } resources ? units.Show(resources) : null;
        var detail = string.Join("; ", new[] { amounts, entry.Reason }.OfType<string>());
        var times = entry.Count > 1 ? $" {entry.Count} times" : "";
        return
        [
            $"[dim]{Figures.Time(entry.Time)}[/]",
            $"{entry.Actor}",
            $"{entry.Action}",
            $"{entry.Scope}",
            $"{entry.Subject}",
            entry.Outcome == "refused" ? Styled.Of($"[red]Refused{times}:[/] {detail}") : Styled.Of($"{detail}"),
        ];
    }
}
