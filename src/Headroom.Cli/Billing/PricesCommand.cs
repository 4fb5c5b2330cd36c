using Headroom.Cli.Definitions;
using Headroom.Client;

namespace Headroom.Cli.Billing;

internal sealed class PricesCommand : RemoteCommand
{
    private readonly Argument<string> organization = new("organization") { Description = "Such as acme." };

    public PricesCommand()
        : base("prices", "Show the tariffs that an organization pays by now.") => Takes(organization);

    public override IReadOnlyList<string> Examples => ["headroom prices acme"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var tariffs = await client.ListPricesAsync(run.Get(organization), run.Stop).ToListAsync(run.Stop);
        var units = await ResourceUnits.ReadAsync(client, run);
        return run.Show(tariffs, text =>
        {
            if (tariffs.Count == 0)
            {
                text.Line($"No tariff applies to {run.Get(organization)}, so what it holds and uses is free.");
                return;
            }

            text.Table(["RESOURCE", "TARIFF", "FROM", "PRICE"], tariffs.SelectMany(tariff => Rows(tariff, units)));
        });
    }

    private static IEnumerable<Styled[]> Rows(TariffDefinition tariff, ResourceUnits units)
    {
        var level = tariff.Scope is not null ? "its own" : tariff.Plans is not null ? "its plan" : "the list";
        return units.PricesOf(tariff.Resource).Of(tariff).Select((rate, index) => index == 0
            ? (Styled[])[Figures.LimitName(tariff.Resource, tariff.Selector), $"{tariff.Name}", $"{level}", $"{rate}"]
            : [Styled.Empty, Styled.Empty, Styled.Empty, $"{rate}"]);
    }
}
