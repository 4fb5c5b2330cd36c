namespace Headroom.Engine.Files;

/// <summary>CSV as RFC 4180 has it.</summary>
internal static class CsvCells
{
    public const string EndOfRow = "\r\n";

    /// <summary>A cell of text. One that a spreadsheet would take for a formula gets an apostrophe in front.</summary>
    public static string Text(string text)
    {
        text = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" + text : text;
        return text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
