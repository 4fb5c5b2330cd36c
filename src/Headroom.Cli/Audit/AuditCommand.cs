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
    private readonly Option<ushort> limit = new("--limit", "-n") { Description = "How many entries to show.", DefaultValueFactory = _ => 30, HelpName = "count" };

    public AuditCommand()
        : base("audit", "List changes and refusals, newest first.") => Takes(scope, refused, limit);

    public override IReadOnlyList<string> Examples => ["headroom audit acme", "headroom audit acme:web --refused -n 100", "headroom audit"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var path = run.Get(scope) ?? (await client.WhoAmIAsync(run.Stop)).Value.Scope;
        if (path is null && run.Get(refused))
        {
            throw new CommandException("Refusals are kept by scope. Name one: headroom audit SCOPE --refused.", ExitCode.Usage);
        }

        var entries = await client.ListAuditAsync(path, run.Get(refused) ? "refused" : null, run.Stop).Take(run.Get(limit)).ToListAsync(run.Stop);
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
        var detail = string.Join("; ", new[] { entry.Resources is { Count: > 0 } amounts ? units.Show(amounts) : null, entry.Reason }.OfType<string>());
        return
        [
            $"[dim]{Figures.Time(entry.Time)}[/]",
            $"{entry.Actor}",
            $"{entry.Action}",
            $"{entry.Scope}",
            $"{entry.Subject}",
            entry.Outcome == "refused" ? Styled.Of($"[red]Refused{(entry.Count > 1 ? $" {entry.Count} times" : "")}:[/] {detail}") : Styled.Of($"{detail}"),
        ];
    }
}
