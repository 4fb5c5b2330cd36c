using System.Diagnostics;

namespace Headroom.Faults.Tests;

internal sealed record Ending(int Code, string Output);

/// <summary>Runs other programs, with none of this shell's Headroom or PostgreSQL settings.</summary>
internal static class Programs
{
    public static string[] Headroom { get; } =
        [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Combine(AppContext.BaseDirectory, "headroom.dll")];

    public static Process Start(params string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = "/" };
        start.Environment.Keys.Where(name => name is ['P', 'G', ..] || name.StartsWith("HEADROOM_", StringComparison.Ordinal)).ToList()
            .ForEach(name => start.Environment.Remove(name));
        start.Environment["HEADROOM_ADMIN_TOKEN"] = TestServer.AdminToken;
        return Process.Start(start)!;
    }

    public static async Task<Ending> RunAsync(params string[] command)
    {
        using var process = Start(command);
        var output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new(process.ExitCode, string.Concat(output));
    }

    public static async Task<string> SucceedAsync(params string[] command)
    {
        var (code, output) = await RunAsync(command);
        Assert.True(code == 0, $"{string.Join(' ', command)} ended with {code}: {output}");
        return output;
    }
}
