using System.Text.RegularExpressions;

namespace Headroom.Client.Tests.Docs;

public partial class GuideTests
{
    [Theory]
    [InlineData("aspnetcore.md", "sample")]
    [InlineData("client.md", "examples")]
    public void Every_block_of_code_in_a_guide_stands_in_source_that_is_compiled_and_run(string guide, string folder)
    {
        var sources = Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, folder)).Select(file => Unindented(File.ReadAllText(file))).ToList();
        var blocks = Block().Matches(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "docs", guide)))
            .Select(block => Unindented(block.Groups[1].Value)).ToList();

        Assert.NotEmpty(blocks);
        Assert.All(blocks, block =>
            Assert.True(sources.Exists(source => source.Contains(block, StringComparison.Ordinal)), $"This is in no source file:{block}"));
    }

    private static string Unindented(string code) =>
        $"\n{string.Join('\n', code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))}\n";

    [GeneratedRegex(@"^```(?:csharp|cs|c#|yaml)\r?\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();
}
