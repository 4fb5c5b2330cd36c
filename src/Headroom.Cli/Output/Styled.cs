using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Spectre.Console;

namespace Headroom.Cli.Output;

/// <summary>
/// Text for the terminal, written as an interpolated string. Its literal parts are Spectre markup. Whatever fills a hole
/// is shown as it is, so no name, label or reason can restyle the screen, move the cursor or forge a line.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Styled(int literalLength, int formattedCount)
{
    private readonly StringBuilder markup = new(literalLength + (16 * formattedCount));

    public static Styled Empty => new(0, 0);

    public string Markup => markup.ToString();

    /// <summary>Gives an interpolated string this type where the compiler would make it a string, as in a conditional.</summary>
    public static Styled Of(Styled text) => text;

    public void AppendLiteral(string text) => markup.Append(text);

    public void AppendFormatted<T>(T value, int alignment = 0, string? format = null)
    {
        if (value is Styled styled)
        {
            markup.Append(styled.markup);
            return;
        }

        var text = (value is IFormattable formattable ? formattable.ToString(format, CultureInfo.InvariantCulture) : value?.ToString()) ?? "";
        foreach (var character in (alignment < 0 ? text.PadRight(-alignment) : text.PadLeft(alignment)).EscapeMarkup())
        {
            // Spectre would show the middle of acme:rocket:web as an emoji, were the text not broken at each colon.
            _ = Steers(character) ? markup.Append(CultureInfo.InvariantCulture, $"\\u{(int)character:x4}")
                : character == ':' ? markup.Append("[default]:[/]")
                : markup.Append(character);
        }
    }

    // Control characters, line separators, and the marks that reverse the direction of what follows.
    private static bool Steers(char character) => char.IsControl(character) || character is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
