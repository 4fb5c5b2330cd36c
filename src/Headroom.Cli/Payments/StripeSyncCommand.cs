using Headroom.Client;

namespace Headroom.Cli.Payments;

/// <summary>The server makes the calls, so Stripe's key is needed nowhere else.</summary>
internal sealed class StripeSyncCommand : RemoteCommand
{
    private readonly Option<bool> dryRun = new("--dry-run") { Description = "Show what would change in Stripe, and change nothing." };

    public StripeSyncCommand()
        : base("sync", "Make Stripe's products and prices from the plans and add-ons. Safe to repeat.") => Takes(dryRun);

    public override IReadOnlyList<string> Examples => ["headroom stripe sync", "headroom stripe sync --dry-run"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var result = await client.SyncStripePricesAsync(run.Get(dryRun), run.Stop);
        if (result.Problem?.Code == ProblemCodes.NotFound)
        {
            throw new CommandException("The server does not use Stripe. Start it with BILLING_PROVIDER=stripe.");
        }

        var prices = result.Value.Items;
        return run.Show(prices, text =>
        {
            if (prices.Count == 0)
            {
                text.Line($"No plan has a price, so there is nothing to sell.");
                return;
            }

            text.Table(["PRODUCT", "INTERVAL", "CHANGE", "PRICE"], prices.Select(price => (Styled[])
                [$"{price.Product}", $"{price.Interval}", $"{price.Change}", $"{price.PriceId}"]));
            if (run.Get(dryRun))
            {
                text.Line($"This was a dry run: nothing was changed.");
            }
        });
    }
}
