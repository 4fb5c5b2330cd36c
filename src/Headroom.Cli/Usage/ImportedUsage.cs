using System.Text.Json;
using Headroom.Cli.Histories;
using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Cli.Usage;

/// <summary>A row of a file as usage that has already happened, under an id that is the same whenever the row is imported.</summary>
internal sealed record ImportedUsage(int Line, string Scope, UsageRequest Request)
{
    /// <summary>
    /// A row without an id gets one from what it says, not from where it stands or how it is spelled, so a file that was
    /// sorted, extended or saved again adds only its new rows. Rows that say the same are numbered, and each counts.
    /// </summary>
    public static List<ImportedUsage> From(IEnumerable<HistoryRow> rows)
    {
        Dictionary<string, int> alike = [];
        string Derive(HistoryRow row)
        {
            var digest = Digest(row);
            return $"import-{digest}-{alike[digest] = alike.GetValueOrDefault(digest) + 1}";
        }

        return [.. rows.Select(row => new ImportedUsage(row.Line, row.Scope.Text, new()
        {
            Id = row.Id is null ? Derive(row) : Names.Id(row.Id, $"line {row.Line}, id"),
            Resources = row.Content.Resources,
            Labels = row.Content.Labels,
            Offering = row.Content.Offering,
            Enforce = false,
            Time = row.Start.ToDateTimeOffset(),
        }))];
    }

    // Ids outlive releases: a change here would make a file that was imported before count again.
    private static string Digest(HistoryRow row) => Names.Digest(JsonSerializer.Serialize<string?[][]>(
    [
        [row.Scope.Text, row.Start.Key(), row.Content.Offering],
        [.. row.Content.Resources.Select(each => $"{each.Key}={each.Value}").Order(StringComparer.Ordinal)],
        [.. (row.Content.Labels?.Select(each => $"{each.Key}={each.Value}") ?? []).Order(StringComparer.Ordinal)],
    ]));
}
