using System.Text;

namespace Headroom.Engine.Files;

/// <summary>What a file can't always say of itself. Each is worked out from the file where it is null.</summary>
public sealed record CsvDialect(
    DecimalMark? DecimalMark = null, DateStyle? Dates = null, DateTimeZone? Zone = null, Encoding? Encoding = null);
