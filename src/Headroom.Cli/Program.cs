using System.Diagnostics;
using System.Runtime.InteropServices;
using Headroom.Cli.Access;
using Headroom.Cli.Audit;
using Headroom.Cli.Billing;
using Headroom.Cli.Claims;
using Headroom.Cli.Definitions;
using Headroom.Cli.Kubernetes;
using Headroom.Cli.Payments;
using Headroom.Cli.Quotas;
using Headroom.Cli.Replay;
using Headroom.Cli.Requests;
using Headroom.Cli.Serving;
using Headroom.Cli.Stores;
using Headroom.Cli.Usage;

namespace Headroom.Cli;

internal static class Program
{
    /// <summary>A new command is a class and a line here.</summary>
    public static RootCommand Commands() => new("Quotas, entitlements and prepaid credit: may this tenant do this, now?")
    {
        new ServeCommand(),
        new ApplyCommand(),
        new ExportCommand(),
        new SignupCommand(),
        new ClaimCommand(),
        new ReleaseCommand(),
        new QuotasCommand(),
        new ExplainCommand(),
        new AuditCommand(),
        new Command("token", "Make, list and revoke tokens, and make sign-in links.")
        {
            new CreateTokenCommand(), new ListTokensCommand(), new RevokeTokenCommand(), new SignInLinkCommand(),
        },
        new Command("usage", "Work with metered usage.") { new ImportUsageCommand() },
        new CreditCommand(),
        new BalanceCommand(),
        new AccountCommand(),
        new PaymentsCommand(),
        new StatementCommand(),
        new PricesCommand(),
        new Command("requests", "Ask for higher limits, and decide such requests.")
        {
            new AskCommand(), new ListRequestsCommand(), new DecideCommand(approves: true), new DecideCommand(approves: false),
        },
        new VerifyCommand(),
        new ReportCommand(),
        new EraseCommand(),
        new BackupCommand(),
        new RestoreCommand(),
        new CopyCommand(),
        new Command("stripe", "Set up Stripe.") { new StripeSyncCommand() },
        new ReplayCommand(),
        new OperatorCommand(),
        new Command("kubernetes", "Count a manifest, or uninstall the operator.") { new ManifestUsageCommand(), new UninstallCommand() },
    };

    private static async Task<int> Main(string[] args)
    {
        // The first signal asks the command to stop and clean up, and a later one ends the process. A signal that follows at once is
        // ignored, because wrappers such as "timeout" signal both their child and its process group.
        using var stop = new CancellationTokenSource();
        var sinceFirst = new Lazy<Stopwatch>(Stopwatch.StartNew);
        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = sinceFirst.Value.Elapsed < TimeSpan.FromSeconds(1);
            _ = stop.CancelAsync();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        return (int)await Dispatcher.RunAsync(Commands(), args, Terminal.OfProcess(), stop.Token);
    }
}
