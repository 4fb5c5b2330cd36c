using Headroom.Client;

namespace Headroom.Cli.Stores;

internal sealed class VerifyCommand : RemoteCommand
{
    private readonly Option<bool> repair = new("--repair") { Description = "Set each wrong figure to its recount." };

    public VerifyCommand()
        : base("verify", "Recount every counter and balance from its records, while the server runs.") => Takes(repair);

    public override IReadOnlyList<string> Examples => ["headroom verify", "headroom verify --repair"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        // A recount takes longer the more claims there are, so the usual timeout does not apply.
        using var client = ConnectionOf(run).Open(timeout: TimeSpan.FromHours(6));
        var found = await CheckAsync(client, run.Stop);
        List<CountDifference> repaired = [];
        if (run.Get(repair) && found.Differences.Count > 0)
        {
            // An organization whose timed work fails can't be opened to be repaired.
            var failing = found.Differences.Where(difference => difference.Figure == "timers").Select(OrganizationOf);
            foreach (var name in found.Differences.Select(OrganizationOf).Except(failing))
            {
                var report = await (name is null ? client.RepairOfferingsAsync(run.Stop) : client.RepairOrganizationAsync(name, run.Stop));
                repaired.AddRange(report.Value.Differences);
            }

            found = await CheckAsync(client, run.Stop);
        }

        run.Show(new { found.Organizations, found.Figures, found.Differences, repaired }, text =>
        {
            List("Repaired:", repaired, text);
            var heading = run.Get(repair) ? "These can't be repaired by a recount:" : "These differ from their recount (see --repair):";
            List(heading, found.Differences, text);
            text.Line($"Organizations: {found.Organizations}. Figures compared: {found.Figures}. Differences: {found.Differences.Count}.");
        });
        return found.Differences.Count == 0 ? ExitCode.Done : ExitCode.Refused;
    }

    // Null for a difference in an offering.
    private static string? OrganizationOf(CountDifference difference) => difference.Scope?.Split(':')[0];

    private static async Task<VerificationReport> CheckAsync(HeadroomClient client, CancellationToken stop)
    {
        List<VerificationReport> parts = [];
        for (var after = ""; after is not null; after = parts[^1].Next)
        {
            parts.Add((await client.VerifyOrganizationsAsync(after, stop)).Value);
        }

        parts.Add((await client.VerifyOfferingsAsync(stop)).Value);
        return new(parts.Sum(part => part.Organizations), parts.Sum(part => part.Figures), [.. parts.SelectMany(part => part.Differences)]);
    }

    private static Styled[] Row(CountDifference row) =>
        [$"{row.Scope}", $"{row.Offering}", $"{row.Resource}", $"{row.Selector}", $"{row.Figure}", $"{row.Stored}", $"{row.Counted}"];

    private static void List(string heading, IReadOnlyList<CountDifference> differences, Printer text)
    {
        if (differences.Count > 0)
        {
            text.Line($"{heading}");
            text.Table(["SCOPE", "OFFERING", "RESOURCE", "SELECTOR", "FIGURE", ">STORED", ">COUNTED"], differences.Select(Row));
        }
    }
}
