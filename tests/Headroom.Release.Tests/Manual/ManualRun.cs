using System.Text.RegularExpressions;
using Headroom.Faults.Tests;

namespace Headroom.Release.Tests.Manual;

/// <summary>
/// Follows a page of the manual against a real server, with bash and curl. It applies each YAML block and runs each shell block. A call
/// must answer with the status in its comment, and a JSON block must be part of the reply before it.
/// </summary>
internal sealed partial class ManualRun(ServerProcess server, TestStorage storage) : IAsyncDisposable
{
    private static readonly string Docs = Path.Combine(Prerequisites.Repository, "docs");
    private static readonly List<(string Language, string Code)> Tutorial = Blocks(Path.Combine(Docs, "tutorial.md"));

    private Answer? last;

    /// <summary>How many calls have been checked.</summary>
    public int Calls { get; private set; }

    /// <summary>Starts the server as the tutorial does.</summary>
    public static async Task<ManualRun> StartAsync()
    {
        Prerequisites.Program("curl");
        var storage = new TestStorage();
        string[] arguments = ["--data", Path.Combine(storage.Folder, "headroom-data"), .. Tutorial[0].Code.Trim().Split(' ')[2..]];
        return new(await ServerProcess.StartWithAsync(["HEADROOM_ADMIN_TOKEN="], arguments), storage);
    }

    /// <summary>Follows a page from its start, up to a heading and in only one language if those are given.</summary>
    public async Task FollowAsync(string page, string? until = null, string? only = null)
    {
        var blocks = Blocks(Path.Combine(Docs, page), until).Except(Tutorial[..2]);
        foreach (var (language, code) in blocks.Where(block => (only ?? block.Language) == block.Language))
        {
            await (language switch
            {
                "yaml" => RunAsync($"headroom apply -f - <<'YAML'\n{code}YAML"),
                "sh" => RunAsync(code),
                "json" => Task.FromResult(last!).Is(last!.Status, code),
                _ => Task.CompletedTask,
            });
        }
    }

    /// <summary>Gives the reply to the last call of <c>api</c> in it.</summary>
    public async Task<Answer> RunAsync(string code)
    {
        var script = $$"""
            set -e; cd '{{storage.Folder}}'; export HEADROOM_URL={{server.Url}} no_proxy=127.0.0.1; unset HEADROOM_ADMIN_TOKEN
            headroom() { '{{string.Join("' '", Programs.Headroom)}}' "$@" >&2; }
            {{Tutorial[1].Code}}
            {{code}}
            """;
        var output = await Programs.SucceedAsync("bash", "-c", script);
        List<Answer> replies = [.. Reply().Matches(output).Select(reply =>
            new Answer(int.Parse(reply.Groups["status"].Value, null), reply.Groups["body"].Value, new Dictionary<string, string>()))];
        var expected = Status().Matches(code).Select(comment => int.Parse(comment.Groups[1].Value, null));

        Assert.True(expected.SequenceEqual(replies.Select(reply => reply.Status)), $"{code}\nprinted\n{output}");
        Calls += replies.Count;
        return (last = replies.LastOrDefault() ?? last)!;
    }

    public async ValueTask DisposeAsync()
    {
        await server.DisposeAsync();
        storage.Dispose();
    }

    private static List<(string Language, string Code)> Blocks(string file, string? until = null)
    {
        var text = File.ReadAllText(file).ReplaceLineEndings("\n");
        text = until is null ? text : text[..text.IndexOf(until, StringComparison.Ordinal)];
        return [.. Block().Matches(text).Select(block => (block.Groups[1].Value, block.Groups[2].Value))];
    }

    [GeneratedRegex(@"^```(\w+)\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^(?<body>.*)\nHTTP (?<status>\d{3})$", RegexOptions.Multiline)]
    private static partial Regex Reply();

    [GeneratedRegex(@" # (\d{3})\b")]
    private static partial Regex Status();
}
