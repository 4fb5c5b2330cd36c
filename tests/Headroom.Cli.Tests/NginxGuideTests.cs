using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Headroom.Cli.Tests;

public partial class NginxGuideTests
{
    [SkippableFact]
    public async Task The_guide_leads_from_an_empty_folder_to_a_refusal_and_a_usage_bar()
    {
        var nginx = Prerequisites.Program("nginx");
        Prerequisites.Program("curl");
        var guide = await File.ReadAllTextAsync(Path.Combine(Prerequisites.Repository, "docs", "guides", "nginx.md"));
        var url = $"http://127.0.0.1:{LoopbackPort.Free()}";
        string Blocks(string language) =>
            string.Concat(Block().Matches(guide).Where(block => block.Groups[1].Value == language).Select(block => block.Groups[2]));

        // After the guide's own commands, the link that they print last is opened as a browser would.
        var script = $"trap 'kill $(jobs -p); wait' EXIT\n{Blocks("sh").TrimEnd()} > link\ncurl -sfL -c cookies \"$(cat link)\"\n"
            .Replace("http://127.0.0.1:7480", url).Replace("127.0.0.1:8080", $"127.0.0.1:{LoopbackPort.Free()}")
            .Replace("127.0.0.1:3000", $"127.0.0.1:{LoopbackPort.Free()}");
        using var shell = new Shell();
        using var bash = Process.Start(new ProcessStartInfo("bash", ["-ec", script])
        {
            WorkingDirectory = shell.Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["PATH"] = $"{AppContext.BaseDirectory}:{Path.GetDirectoryName(nginx)}:{Environment.GetEnvironmentVariable("PATH")}",
                ["HEADROOM_URLS"] = url,
                ["HEADROOM_URL"] = url,
                ["HEADROOM_TEST_CLOCK"] = TestServer.Start,
                ["no_proxy"] = "127.0.0.1",
            },
        })!;
        var (output, errors) = (bash.StandardOutput.ReadToEndAsync(), bash.StandardError.ReadToEndAsync());
        try
        {
            await bash.WaitForExitAsync().WaitAsync(Patience.Bound);
        }
        finally
        {
            bash.Kill(entireProcessTree: true);
        }

        var printed = await output;
        Assert.True(bash.ExitCode == 0, printed + await errors);
        Assert.Contains("Signed up auth0|64ab on the plan free", printed, StringComparison.Ordinal);
        Assert.Contains("Hello\n200\nHello\n200\n" + Blocks("text"), printed, StringComparison.Ordinal);
        Assert.Matches("calls .*█.*100%", printed);
        Assert.Matches("(?s)<html.*auth0\\|64ab.*class=\"gauge bad", printed);
    }

    [GeneratedRegex("^```(\\w+)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();
}
