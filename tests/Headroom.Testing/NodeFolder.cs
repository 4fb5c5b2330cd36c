using System.Collections.Concurrent;
using System.Diagnostics;

namespace Headroom.Testing;

/// <summary>A folder of the repository with scripts for Node, and a lock file of the packages that they use.</summary>
public sealed class NodeFolder(params string[] path)
{
    private static readonly ConcurrentDictionary<string, Lazy<Task<(int Status, string Output)>>> Installs = new();
    private readonly string folder = Path.Combine([Prerequisites.Repository, .. path]);

    /// <summary>Installs the packages if need be, and gives what the script prints. It must succeed.</summary>
    public async Task<string> RunAsync(string script, params string[] arguments)
    {
        var (node, npm) = (Prerequisites.Program("node"), Prerequisites.Program("npm"));
        var installed = await Installs.GetOrAdd(folder, _ => new(() => InstallAsync(npm))).Value;
        Prerequisites.Require(installed.Status == 0, $"npm could not install the packages of {folder}: {installed.Output}");
        var (status, output) = await RunProgramAsync(node, [script, .. arguments]);
        Assert.True(status == 0, output);
        return output;
    }

    private DateTime Written(string file) => File.GetLastWriteTimeUtc(Path.Combine(folder, file));

    private async Task<(int Status, string Output)> InstallAsync(string npm) =>
        Written("node_modules/.package-lock.json") >= Written("package-lock.json")
            ? (0, "")
            : await RunProgramAsync(npm, ["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--fetch-retries=0"]);

    private async Task<(int Status, string Output)> RunProgramAsync(string program, string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true })!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (process.ExitCode, (await output + (process.ExitCode == 0 ? "" : await errors)).Trim());
    }
}
