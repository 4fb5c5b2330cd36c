using System.Text.RegularExpressions;

namespace Headroom.WebConsole.Forms;

/// <summary>Puts a problem with a definition in the words of the form that the definition was made from.</summary>
internal static partial class FormProblems
{
    /// <summary>Leaves out which document it is about, and calls the field by its label if it has one.</summary>
    public static Problem Reword(Problem problem, string? label)
    {
        var (detail, field) = (Document().Replace(problem.Detail, ""), $"{problem.Field}: ");
        var namesField = label is not null && detail.StartsWith(field, StringComparison.Ordinal);
        return problem with { Detail = namesField ? $"{label}: {detail[field.Length..]}" : detail };
    }

    [GeneratedRegex("""^document [0-9]+( \([A-Za-z]+( ".*?")?\))?: """)]
    private static partial Regex Document();
}
