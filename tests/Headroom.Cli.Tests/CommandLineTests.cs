using System.CommandLine;
using System.CommandLine.Parsing;
using Headroom.Cli.Output;

namespace Headroom.Cli.Tests;

public sealed class CommandLineTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task Every_command_has_examples_that_parse_and_help_shows_them()
    {
        static IEnumerable<(string Path, CliCommand Command)> Leaves(Command command, string path) => command is CliCommand leaf
            ? [(path, leaf)]
            : command.Subcommands.SelectMany(each => Leaves(each, $"{path} {each.Name}"));

        foreach (var (path, command) in Leaves(Program.Commands(), ""))
        {
            var help = await shell.Run($"{path} --help").Ends();
            Assert.NotEmpty(command.Examples);
            foreach (var example in command.Examples)
            {
                Assert.Contains(example, help.Out, StringComparison.Ordinal);
                var typed = example[(example.IndexOf($"headroom{path}", StringComparison.Ordinal) + "headroom".Length)..].Split('|', '>', '<', ')')[0];
                var parsed = Program.Commands().Parse([.. CommandLineParser.SplitCommandLine(typed.Replace("-o json", "", StringComparison.Ordinal))]);
                Assert.True(parsed.Errors.Count == 0, $"{example}: {string.Join(' ', parsed.Errors)}");
            }
        }
    }

    [Theory]
    [InlineData("qoutas", "'qoutas' is not a known command or option. See headroom --help.")]
    [InlineData("release acme", "See headroom release --help.")]
    [InlineData("quotas -o xml", "'xml'")]
    [InlineData("claim acme vm cpu", "'cpu' is neither an option nor a pair")]
    [InlineData("claim acme vm cpu=1 cpu=2", "cpu is given twice")]
    [InlineData("quotas --url localhost:7480", "must be an address")]
    [InlineData("serve --demo --sample", "Choose one")]
    public async Task A_command_line_that_is_not_understood_gets_one_line_and_its_own_exit_code(string line, string message)
    {
        var ran = await shell.Run(line).Ends(ExitCode.Usage, message);
        Assert.Single(ran.Error.TrimEnd().Split('\n'));
        Assert.Empty(ran.Out);
    }

    [Fact]
    public void The_token_is_the_flag_then_each_variable_then_the_data_folders()
    {
        shell.Write("admin-token", "from-file\n");
        string Token(string? flag = null) => Connection.Find(null, flag, shell.Folder, shell.Variables.GetValueOrDefault).Token;

        Assert.Equal("from-file", Token());
        shell.Variables["HEADROOM_ADMIN_TOKEN"] = "admin";
        Assert.Equal("admin", Token());
        shell.Variables["HEADROOM_TOKEN"] = "own";
        Assert.Equal("own", Token());
        Assert.Equal("flag", Token("flag"));
    }

    // Finding a connection opens none, so these addresses are only ever text.
    [Theory]
    [InlineData("https://quota.example")]
    [InlineData("http://127.0.0.1.example")]
    [InlineData("http://localhost.example:7480")]
    [InlineData("http://192.0.2.1:7480")]
    public void The_data_folders_token_is_not_offered_to_another_machine(string url)
    {
        shell.Write("admin-token", "from-file\n");
        var fault = Assert.Throws<CommandException>(() => Connection.Find(url, null, shell.Folder, _ => null));
        Assert.Contains("only sent to this machine", fault.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("[red]loud[/] [[", "[red]loud[/] [[")]
    [InlineData("acme:rocket:web", "acme:rocket:web")]
    [InlineData("a\u001b[2Jb\nc\u009bd\u202ee", @"a\u001b[2Jb\u000ac\u009bd\u202ee")]
    public void Users_text_is_shown_and_never_obeyed(string text, string shown)
    {
        var written = new StringWriter { NewLine = "\n" };
        var printer = new Printer(written);
        printer.Line($"[bold]{text}[/]");
        printer.Table(["A", "B"], [[$"{text}", $"end"]]);
        Assert.Equal($"{shown}\n{"A".PadRight(shown.Length)}  B\n{shown}  end\n", written.ToString());
    }
}
