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
            var failing = found.Differences.Where(difference => difference.Figure == "timers").Select(RepairOf);
            foreach (var path in found.Differences.Select(RepairOf).Except(failing))
            {
                repaired.AddRange((await SendAsync(client, HttpMethod.Post, path, run.Stop)).Differences);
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

    private static string RepairOf(CountDifference difference) =>
        difference.Scope is { } scope ? $"repair/organizations/{ScopeNames.ForUrl(scope.Split(':')[0])}" : "repair/offerings";

    private static async Task<VerificationReport> CheckAsync(HeadroomClient client, CancellationToken stop)
    {
        List<VerificationReport> parts = [];
        for (var after = ""; after is not null; after = parts[^1].Next)
        {
            parts.Add(await SendAsync(client, HttpMethod.Get, $"verify/organizations?after={Uri.EscapeDataString(after)}", stop));
        }

        parts.Add(await SendAsync(client, HttpMethod.Get, "verify/offerings", stop));
        return new(parts.Sum(part => part.Organizations), parts.Sum(part => part.Figures), [.. parts.SelectMany(part => part.Differences)]);
    }

    private static async Task<VerificationReport> SendAsync(
        HeadroomClient client, HttpMethod method, string path, CancellationToken stop) =>
        (await client.SendAsync<VerificationReport>(method, $"/v1/{path}", cancellationToken: stop)).Value;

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
