using System.Text;
using System.Text.Json;
using Headroom.Cli.Output;

namespace Headroom.Cli.Tests;

/// <summary>Runs command lines in this process, with variables and a folder of its own.</summary>
internal sealed class Shell : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("headroom-cli-");

    public Shell(TestServer? server = null)
    {
        if (server is not null)
        {
            (Variables["HEADROOM_URL"], Variables["HEADROOM_TOKEN"]) = (server.Url.ToString(), TestServer.AdminToken);
        }
    }

    public Dictionary<string, string> Variables { get; } = [];

    public string Folder => folder.FullName;

    public static string Sample(string name) => Path.Combine(Prerequisites.Repository, "samples", name);

    public string Write(string name, string text, Encoding? encoding = null)
    {
        var path = Path.Combine(Folder, name);
        File.WriteAllText(path, text, encoding ?? new UTF8Encoding(false));
        return path;
    }

    /// <summary>The line is split at spaces, and each of <paramref name="more"/> is one further argument.</summary>
    public Task<Ran> Run(string line, params string[] more) => Pipe("", line, more);

    public async Task<Ran> Pipe(string input, string line, params string[] more)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        var terminal = new Terminal(new(output), new(error), () => new MemoryStream(Encoding.UTF8.GetBytes(input)), Variables.GetValueOrDefault);
        var code = await Dispatcher.RunAsync(Program.Commands(), [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more], terminal);
        return new(code, output.ToString(), error.ToString());
    }

    public void Dispose() => folder.Delete(recursive: true);
}

internal sealed record Ran(ExitCode Code, string Out, string Error)
{
    /// <summary>Standard output's lines, with each run of spaces as one.</summary>
    public string[] Lines => [.. Out.Split('\n').Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))];

    public T As<T>() => JsonSerializer.Deserialize<T>(Out, HeadroomJson.Options)!;
}

internal static class Runs
{
    /// <summary>Asserts the exit code, and that standard error says this.</summary>
    public static async Task<Ran> Ends(this Task<Ran> running, ExitCode code = ExitCode.Done, string saying = "")
    {
        var ran = await running;
        Assert.True(ran.Code == code && ran.Error.Contains(saying, StringComparison.Ordinal), $"Expected {code} and \"{saying}\", but got {ran}");
        return ran;
    }
}
