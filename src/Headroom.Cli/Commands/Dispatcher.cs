using System.CommandLine.Help;

namespace Headroom.Cli.Commands;

/// <summary>Reads a command line, and runs what it names.</summary>
internal static class Dispatcher
{
    public static async Task<ExitCode> RunAsync(RootCommand root, IReadOnlyList<string> args, Terminal terminal, CancellationToken stop = default)
    {
        var output = new Option<string>("--output", "-o") { Description = "Answer as text (the default) or as JSON.", Recursive = true };
        root.Options.Add(output.AcceptOnlyFromAmong("text", "json"));

        // An id may begin with @, so that does not name a file of arguments.
        var parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
        var command = parsed.CommandResult.Command;
        var streams = new InvocationConfiguration { Output = terminal.Out.Writer, Error = terminal.Error.Writer };
        if (parsed.Action is HelpAction || (command is not CliCommand && parsed.Errors.Count > 0 && parsed.Tokens.All(IsCommand)))
        {
            root.Parse([.. parsed.Tokens.Where(IsCommand).Select(token => token.Value), "--help"]).Invoke(streams);
            ShowExamples(command, terminal.Out);
            return parsed.Action is HelpAction ? ExitCode.Done : ExitCode.Usage;
        }

        if (parsed.Errors.Count > 0)
        {
            var path = string.Concat(parsed.Tokens.Where(IsCommand).Select(token => $" {token.Value}"));
            var cause = parsed.UnmatchedTokens is [var unknown, ..] ? $"'{unknown}' is not a known command or option." : parsed.Errors[0].Message;
            terminal.Error.Line($"[red]headroom:[/] {cause.ReplaceLineEndings(" ").Replace("\t", "", StringComparison.Ordinal)} See headroom{path} --help.");
            return ExitCode.Usage;
        }

        if (parsed.Action is not null || command is not CliCommand chosen)
        {
            return (ExitCode)await parsed.InvokeAsync(streams, stop);
        }

        var run = new Invocation(parsed, terminal, parsed.GetValue(output) == "json", stop);
        try
        {
            return await chosen.RunAsync(run);
        }
        catch (Exception fault)
        {
            return Faults.Report(fault, run);
        }
    }

    private static bool IsCommand(System.CommandLine.Parsing.Token token) => token.Type == System.CommandLine.Parsing.TokenType.Command;

    private static void ShowExamples(Command command, Printer printer)
    {
        printer.Line($"Examples:");
        foreach (var example in (command as CliCommand)?.Examples ?? command.Subcommands.SelectMany(FirstExample))
        {
            printer.Line($"  {example}");
        }
    }

    private static IEnumerable<string> FirstExample(Command command) =>
        ((command as CliCommand)?.Examples ?? command.Subcommands.SelectMany(FirstExample)).Take(1);
}
