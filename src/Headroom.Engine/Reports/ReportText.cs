using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Headroom.Core.Calendar;
using Headroom.Engine.Files;

namespace Headroom.Engine.Reports;

/// <summary>Writes a report's rows as they come.</summary>
public static class ReportText
{
    public static void WriteCsv(TextWriter output, string[] header, IEnumerable<object?[]> rows)
    {
        output.Write(string.Join(',', header) + CsvCells.EndOfRow);
        foreach (var row in rows)
        {
            output.Write(string.Join(',', row.Select(cell => cell switch
            {
                string text => CsvCells.Text(text),
                JsonNode json => CsvCells.Text(json.ToJsonString(HeadroomJson.Options)),
                _ => Convert.ToString(Plain(cell), CultureInfo.InvariantCulture),
            })) + CsvCells.EndOfRow);
        }
    }

    /// <summary>One object to a line. Figures are text, as in the API, since most readers would round a long number.</summary>
    public static void WriteJsonLines(TextWriter output, string[] header, IEnumerable<object?[]> rows)
    {
        foreach (var row in rows)
        {
            output.Write(JsonSerializer.Serialize(header.Zip(row.Select(Plain)).ToDictionary(), HeadroomJson.Options) + "\n");
        }
    }

    private static object? Plain(object? cell) => cell switch
    {
        Instant time => time.Show(),
        Figure figure => figure.Text,
        _ => cell,
    };
}
