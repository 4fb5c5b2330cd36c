using System.Text;
using System.Text.RegularExpressions;
using Headroom.Core.Values;

namespace Headroom.Cli.Csv;

public enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>
/// Amounts as spreadsheets write them: <c>1,234.5</c>, <c>1.234,5</c> or <c>1 234,5</c>, and with any suffix that an amount may have.
/// </summary>
internal static partial class CsvNumbers
{
    private const string Expected = "an amount such as 4, 0.5, 500m or 24Gi";

    /// <summary>An amount for each cell, which may be negative; null where the value is missing.</summary>
    public static Amount?[] Read(CsvFile file, IReadOnlyList<CsvCell> cells, DecimalMark? stated)
    {
        // If commas separate the cells and no number contains one, the decimal mark is a point.
        static bool IsGrouped(CsvCell cell) => cell.Text.Contains(',', StringComparison.Ordinal) || cell.Text.AsSpan().Count('.') > 1;
        var known = stated ?? (file.Separator == ',' && !cells.Any(IsGrouped) ? DecimalMark.Point : null);
        DecimalMark[] marks = known is { } mark ? [mark] : Enum.GetValues<DecimalMark>();
        return FormatInference.Read(cells, marks, Read, Expected, "--decimal");
    }

    /// <summary>Whether the text is a number without a unit, with either decimal mark.</summary>
    public static bool IsBare(string text) =>
        Enum.GetValues<DecimalMark>().Any(mark => Match(text, mark) is { Success: true } number && number.Groups["unit"].Length == 0);

    private static Amount? Read(CsvCell cell, DecimalMark mark)
    {
        if (Match(cell.Text, mark) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        var sign = parts["sign"].Value is "-" or "\u2212" ? "-" : "";
        var fraction = parts["fraction"].Success ? $".{parts["fraction"]}" : "";
        var whole = string.Concat(parts["whole"].Value.Where(char.IsAsciiDigit));
        return TypedNumbers.ReadSignedAmount($"{sign}{whole}{fraction}{parts["power"]}{parts["unit"]}", cell.Place);
    }

    private static Match Match(string text, DecimalMark mark)
    {
        var plain = WithLeadingMinus(Ascii.IsValid(text) ? text : string.Concat(text.Select(Narrow)));
        return Number().Match(mark == DecimalMark.Point
            ? plain
            : string.Concat(plain.Select(character => character switch { ',' => '.', '.' => ',', _ => character })));
    }

    // East Asian keyboards type the full-width forms of digits and marks, which follow the order of ASCII.
    private static char Narrow(char character) => character is >= '\uff01' and <= '\uff5e' ? (char)(character - 0xfee0) : character;

    // Accounting programs write a negative number in brackets, or with the minus after it.
    private static string WithLeadingMinus(string text) => text switch
    {
        ['(', .. var number, ')'] => $"-{number}",
        [.. var number, '-'] => $"-{number}",
        _ => text,
    };

    [GeneratedRegex("""
        ^(?<sign>[-+\u2212])? (?=\.?[0-9])
        (?<whole> [1-9][0-9]{0,2} (?<group>[,'\u2019\u0020\u00a0\u202f]) [0-9]{3} (\k<group>[0-9]{3})* | [0-9]* )
        (\.(?<fraction>[0-9]*))? (?<power>[eE][-+]?[0-9]+)? \s? (?<unit>[a-zA-Z]{0,3})\z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Number();
}
