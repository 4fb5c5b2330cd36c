namespace Headroom.Core.Values;

/// <summary>The seller or the buyer, as an invoice names them. The address may have several lines.</summary>
public sealed record Party(string Name, string? Address = null, string? TaxId = null, string? Email = null)
{
    private const int MaxLines = 12;
    private const int MaxParagraph = 1000;

    /// <summary>Reads a name or a tax id. A blank one is null.</summary>
    public static string? ReadLine(string? text, string field)
    {
        text = Names.Text(text?.Trim(), field, Names.MaxLength);
        Invalid.ThrowIf(text?.Any(char.IsControl) == true, field, "must be one line without control characters");
        return text is "" ? null : text;
    }

    /// <summary>Reads an address or a note, and drops its blank lines. A blank one is null.</summary>
    public static string? ReadLines(string? text, string field)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        var lines = Names.Text(text, field, MaxParagraph)?.Split(['\r', '\n'], Tidy) ?? [];
        Sizes.Check(lines.Length, MaxLines, field, "lines");
        Invalid.ThrowIf(lines.Any(line => line.Any(char.IsControl)), field, "can't hold control characters other than line breaks");
        return lines.Length == 0 ? null : string.Join('\n', lines);
    }
}
