using Headroom.Client;

namespace Headroom.Cli.Billing;

internal sealed class BalanceCommand : RemoteCommand
{
    private readonly Argument<string> organization = new("organization") { Description = "Such as acme." };
    private readonly TimeOption at = new("--at", "An earlier time, or a later one for a forecast.");

    public BalanceCommand()
        : base("balance", "Show an organization's credit, and when it runs out.") => Takes(organization, at);

    public override IReadOnlyList<string> Examples => ["headroom balance acme", "headroom balance acme --at 2026-01-01"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var balance = (await client.GetBalanceAsync(run.Get(organization), run.Get(at), run.Stop)).Value;
        return run.Show(balance, text =>
        {
            var locked = balance.Locked ? Styled.Of($"  [red]locked until credit is added[/]") : Styled.Empty;
            text.Line($"Balance    [bold]{Figures.Money(balance.Balance, balance.Currency)}[/]{locked}");
            if (balance.Held.Text != "0")
            {
                text.Line($"Held       {Figures.Money(balance.Held, balance.Currency)}");
                text.Line($"Available  {Figures.Money(balance.Available, balance.Currency)}");
            }

            if (balance.RunsOutAt is { } end)
            {
                text.Line($"Runs out   {Figures.Time(end)}, at the present rates");
            }
        });
    }
}
