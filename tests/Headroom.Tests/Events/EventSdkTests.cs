using System.Diagnostics;

namespace Headroom.Tests.Events;

public class EventSdkTests
{
    private static readonly string Folder = Path.Combine(Prerequisites.Repository, "tests", "Headroom.Tests", "Events", "sdk");

    [SkippableFact]
    public async Task The_JavaScript_SDK_sends_binary_structured_and_batched_events()
    {
        var node = Prerequisites.Program("node");
        if (!File.Exists(Path.Combine(Folder, "node_modules", ".package-lock.json")))
        {
            var (status, output) = await RunAsync(Prerequisites.Program("npm"), "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--fetch-retries=0");
            Prerequisites.Require(status == 0, $"npm could not install the CloudEvents SDK: {output}");
        }

        await using var server = await TestServer.StartAsync(given: EventTests.Given);

        var sent = await RunAsync(node, "send.mjs", new Uri(server.Url, "/api/v1/events").ToString(), await server.Token("service", "acme"), TestServer.Start);

        Assert.Equal((0, "204 204 204 204"), sent);
        await server.Get("acme/history?resource=tokens&by=model&from=" + TestServer.Start)
            .Has("{series: [{labels: {model: large}, points: [{value: 1100}]}, {labels: {model: small}, points: [{value: 10.5}]}]}");
    }

    private static async Task<(int Status, string Output)> RunAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = Folder, RedirectStandardOutput = true, RedirectStandardError = true })!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (process.ExitCode, (await output + (process.ExitCode == 0 ? "" : await errors)).Trim());
    }
}
