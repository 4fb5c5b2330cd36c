namespace Headroom.Cli.Commands;

/// <summary>Arguments of the form <c>name=value</c>.</summary>
internal static class Pairs
{
    public static Dictionary<string, string> Read(IEnumerable<string> words, string example, string command)
    {
        Dictionary<string, string> pairs = [];
        foreach (var word in words)
        {
            if (word.StartsWith('-') || word.Split('=', 2) is not [{ Length: > 0 } name, var value])
            {
                throw new CommandException(
                    $"'{word}' is neither an option nor a pair such as {example}. See headroom {command} --help.", ExitCode.Usage);
            }

            if (!pairs.TryAdd(name, value))
            {
                throw new CommandException($"{name} is given twice.", ExitCode.Usage);
            }
        }

        return pairs;
    }
}
