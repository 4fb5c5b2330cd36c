using System.Net.Http.Json;
using Headroom.Engine.Operations;

namespace Headroom.Cli.Stores;

internal sealed class VerifyCommand : RemoteCommand
{
    private readonly Option<bool> repair = new("--repair") { Description = "Set each wrong figure to its recount." };

    public VerifyCommand()
        : base("verify", "Recount every counter and balance from its records, while the server runs.") => Options.Add(repair);

    public override IReadOnlyList<string> Examples => ["headroom verify", "headroom verify --repair"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        var connection = ConnectionOf(run);

        // A recount takes time with the number of claims.
        using var http = new HttpClient { BaseAddress = new($"{connection.Url.AbsoluteUri.TrimEnd('/')}/v1/"), Timeout = Timeout.InfiniteTimeSpan };
        http.DefaultRequestHeaders.Authorization = new("Bearer", connection.Token);

        var found = await CheckAsync(http, run.Stop);
        List<CountDifference> repaired = [];
        if (run.Get(repair) && found.Differences.Count > 0)
        {
            foreach (var path in found.Differences.Select(RepairOf).Distinct())
            {
                repaired.AddRange((await SendAsync(http, HttpMethod.Post, path, run.Stop)).Differences);
            }

            found = await CheckAsync(http, run.Stop);
        }

        run.Show(new { found.Organizations, found.Figures, found.Differences, repaired }, text =>
        {
            List("Repaired:", repaired, text);
            List(run.Get(repair) ? "These can't be repaired by a recount:" : "These differ from their recount (see --repair):", found.Differences, text);
            text.Line($"Organizations: {found.Organizations}. Figures compared: {found.Figures}. Differences: {found.Differences.Count}.");
        });
        return found.Differences.Count == 0 ? ExitCode.Done : ExitCode.Refused;
    }

    private static string RepairOf(CountDifference difference) =>
        difference.Scope is { } scope ? $"repair/organizations/{scope.Split(':')[0]}" : "repair/offerings";

    private static async Task<VerificationReport> CheckAsync(HttpClient http, CancellationToken stop)
    {
        List<VerificationReport> parts = [];
        for (var after = ""; after is not null; after = parts[^1].Next)
        {
            parts.Add(await SendAsync(http, HttpMethod.Get, $"verify/organizations?after={Uri.EscapeDataString(after)}", stop));
        }

        parts.Add(await SendAsync(http, HttpMethod.Get, "verify/offerings", stop));
        return new(parts.Sum(part => part.Organizations), parts.Sum(part => part.Figures), [.. parts.SelectMany(part => part.Differences)]);
    }

    private static async Task<VerificationReport> SendAsync(HttpClient http, HttpMethod method, string path, CancellationToken stop)
    {
        using var request = new HttpRequestMessage(method, path);
        using var response = await http.SendAsync(request, stop);
        return response.Content.Headers.ContentType?.MediaType == "application/problem+json"
            ? throw new ProblemException((await response.Content.ReadFromJsonAsync<Problem>(HeadroomJson.Options, stop))!)
            : (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<VerificationReport>(HeadroomJson.Options, stop))!;
    }

    private static void List(string heading, IReadOnlyList<CountDifference> differences, Printer text)
    {
        if (differences.Count > 0)
        {
            text.Line($"{heading}");
            text.Table(["SCOPE", "OFFERING", "RESOURCE", "SELECTOR", "FIGURE", ">STORED", ">COUNTED"], differences.Select(Styled[] (row) =>
                [$"{row.Scope}", $"{row.Offering}", $"{row.Resource}", $"{row.Selector}", $"{row.Figure}", $"{row.Stored}", $"{row.Counted}"]));
        }
    }
}
