using Headroom.Client;

namespace Headroom.Cli.Stores;

internal sealed class EraseCommand : RemoteCommand
{
    private readonly Argument<string> organization = new("organization") { Description = "The name that it had." };
    private readonly Option<bool> yes = new("--yes", "-y") { Description = "Do not ask." };

    public EraseCommand()
        : base("erase", "Remove for good all that a deleted organization has left.") => Takes(organization, yes);

    public override IReadOnlyList<string> Examples => ["headroom erase acme", "headroom erase acme --yes"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        // An erasure takes longer the more there is to erase, so the usual timeout does not apply.
        using var client = ConnectionOf(run).Open(timeout: TimeSpan.FromHours(6));
        var name = run.Get(organization);
        if (!run.Get(yes))
        {
            var invoices = (await client.EraseAsync(name, dryRun: true, run.Stop)).Value.Invoices;
            run.Terminal.Error.Line($"This removes the ledger, charges, alerts, audit log and invoices ({invoices}) of {name}, for good.");
            run.Terminal.Error.Line($"Type its name, or yes, to go on:");
            using var input = new StreamReader(run.Terminal.OpenInput());
            var answer = (await Task.Run(input.ReadLine).WaitAsync(run.Stop))?.Trim();
            if (answer != name && answer?.ToLowerInvariant() is not ("y" or "yes"))
            {
                throw new CommandException("Nothing was erased. To erase without being asked, add --yes.");
            }
        }

        var erased = (await client.EraseAsync(name, dryRun: false, run.Stop)).Value;
        return run.Show(erased, text => text.Line($"Erased {erased.Records} records of {name}."));
    }
}
