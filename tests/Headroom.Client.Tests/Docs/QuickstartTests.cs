using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Headroom.Client.Tests.Docs;

/// <summary>Runs the app of docs/guides/dotnet.md, with the guide's plans, and calls it with the guide's commands.</summary>
public class QuickstartTests
{
    private const string Listening = "Now listening on: ";
    private static readonly string Guide = File.ReadAllText(Path.Combine(Prerequisites.Repository, "docs", "guides", "dotnet.md"));

    [SkippableFact]
    public async Task The_guide_leads_to_a_customer_a_refusal_and_a_usage_bar()
    {
        Prerequisites.Program("curl");
        Assert.Equal(File.ReadAllText(Path.Combine(Prerequisites.Repository, "samples", "Headroom.Quickstart", "Program.cs")), LastBlock("csharp"));
        await using var server = await TestServer.StartAsync(given: LastBlock("yaml"));
        using var app = Start(
            Prerequisites.Program("dotnet"), Path.Combine(AppContext.BaseDirectory, "Headroom.Quickstart.dll"), "--urls=http://127.0.0.1:0",
            $"--Headroom:Url={server.Url}", $"--Headroom:Token={await server.Token("app")}",
            "--Headroom:CheckTimeout=01:00:00", "--Headroom:DecisionTimeout=01:00:00");
        try
        {
            var address = await AddressAsync(app).WaitAsync(Patience.Bound);
            using var shell = Start(Prerequisites.Program("bash"), "-c", LastBlock("sh").Replace("http://127.0.0.1:5080", address, StringComparison.Ordinal));

            var expected = Regex.Escape(LastBlock("text")).Replace("…", ".*", StringComparison.Ordinal);
            Assert.Matches($"^{expected}$", await shell.StandardOutput.ReadToEndAsync().WaitAsync(Patience.Bound));
        }
        finally
        {
            app.Kill();
        }
    }

    private static string LastBlock(string language) =>
        Regex.Matches(Guide, $"^```{language}\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)[^1].Groups[1].Value;

    private static Process Start(string program, params string[] arguments) =>
        Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, Environment = { ["no_proxy"] = "127.0.0.1" } })!;

    private static async Task<string> AddressAsync(Process app)
    {
        while (await app.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Split(Listening) is [_, var address])
            {
                _ = app.StandardOutput.ReadToEndAsync();
                return address;
            }
        }

        throw new InvalidOperationException("The app ended before it listened.");
    }
}
