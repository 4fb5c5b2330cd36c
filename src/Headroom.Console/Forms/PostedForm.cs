using NodaTime;
using NodaTime.Text;

namespace Headroom.WebConsole.Forms;

/// <summary>A posted form. A field that was left blank is null.</summary>
public sealed class PostedForm(IFormCollection fields)
{
    /// <summary>The name of the form that was posted, since a page may have several.</summary>
    public string? Name => this["form"];

    /// <summary>Which button was pressed, where there are several.</summary>
    public string? Button => this["button"];

    public string? this[string field] => Raw(field).Trim() is { Length: > 0 } text ? text : null;

    /// <summary>The field exactly as it was typed, except that line ends are normalized.</summary>
    public string Raw(string field) => fields[field].ToString().Replace("\r\n", "\n", StringComparison.Ordinal);

    /// <summary>Whether the form has the field, even if it is blank.</summary>
    public bool Has(string field) => fields.ContainsKey(field);

    public string Required(string field) => this[field] ?? throw Refusal.Invalid(field, "is required").AsException();

    public Quantity? Quantity(string field) => this[field] is { } text ? new Quantity(text) : default(Quantity?);

    public IReadOnlyList<string> All(string field) => [.. fields[field].OfType<string>()];

    /// <summary>The start of the day that a date field names.</summary>
    public DateTimeOffset? Date(string field, DateTimeZone zone) => ReadDate(this[field], field, zone);

    public static DateTimeOffset? ReadDate(string? text, string field, DateTimeZone zone)
    {
        if (text is null)
        {
            return null;
        }

        return LocalDatePattern.Iso.Parse(text) is { Success: true, Value.Year: >= 1970 and < 9000 } date
            ? date.Value.AtStartOfDayInZone(zone).ToInstant().ToDateTimeOffset()
            : throw Refusal.Invalid(field, $"must be a date such as 2026-01-31, not {Names.Quote(text)}").AsException();
    }

    public Exception Unknown() => Refusal.Invalid("form", $"this page has none called {Names.Quote(Name)}").AsException();
}
