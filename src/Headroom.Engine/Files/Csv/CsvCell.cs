namespace Headroom.Engine.Files;

/// <summary>A cell's text, trimmed and unquoted, and where it stands.</summary>
public readonly record struct CsvCell(string Text, int Line, string Column)
{
    public bool IsEmpty => Text.Length == 0;

    /// <summary>How a message names it.</summary>
    public string Place => $"line {Line}, column {Column}";

    public RefusedException Fault(string cause) => Refusal.Invalid(Place, $"{Names.Quote(Text)} {cause}").AsException();
}
