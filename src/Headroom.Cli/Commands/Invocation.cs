namespace Headroom.Cli.Commands;

/// <summary>One run of a command: its parsed arguments, its terminal and its cancellation token.</summary>
internal sealed class Invocation(ParseResult arguments, Terminal terminal, bool wantsJson, CancellationToken stop)
{
    public Terminal Terminal => terminal;

    /// <summary>Canceled by Ctrl+C or SIGTERM.</summary>
    public CancellationToken Stop => stop;

    public bool WantsJson => wantsJson;

    public T? Get<T>(Option<T> option) => arguments.GetValue(option);

    public T Get<T>(Argument<T> argument) => arguments.GetValue(argument)!;

    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            terminal.Error.Line($"[yellow]Warning:[/] {warning}");
        }
    }

    /// <summary>Answers with the value as JSON or, by default, with what <paramref name="asText"/> writes.</summary>
    public ExitCode Show<T>(T value, Action<Printer> asText)
    {
        if (wantsJson)
        {
            terminal.Out.Json(value);
        }
        else
        {
            asText(terminal.Out);
        }

        return ExitCode.Done;
    }
}
