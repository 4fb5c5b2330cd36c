using System.Text.Json;
using Headroom.Cli.Histories;
using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Cli.Usage;

/// <summary>A row of a file as usage that has already happened, under an id that is the same whenever the row is imported.</summary>
internal sealed record ImportedUsage(string File, HistoryRow Row, string Id)
{
    public string Scope => Row.Scope.Text;

    public UsageRequest Request => new()
    {
        Id = Id,
        Resources = Row.Content.Resources,
        Labels = Row.Content.Labels,
        Offering = Row.Content.Offering,
        Enforce = false,
        Time = Row.Start.ToDateTimeOffset(),
    };

    /// <summary>Two rows have the same fingerprint exactly if they have the same id and content. It becomes part of stored ids.</summary>
    public string Fingerprint => Names.Digest($"{Id}/{Digest(Row, withAmounts: true)}");

    /// <summary>Two rows have the same subject if they are about the same usage, whatever their amounts.</summary>
    public string Subject => Row.Id is null ? Digest(Row, withAmounts: false) : $"{Scope}/{Id}";

    /// <summary>
    /// A row without an id gets one from its content, and not from its position or formatting. So a file that was sorted, extended or saved
    /// again adds only its new rows. Identical rows are numbered, and each of them counts.
    /// </summary>
    public static List<ImportedUsage> From(History history)
    {
        Dictionary<string, int> alike = [];
        string Derive(HistoryRow row)
        {
            var digest = Digest(row, withAmounts: true);
            return $"import-{digest}-{alike[digest] = alike.GetValueOrDefault(digest) + 1}";
        }

        return [.. history.Rows.Select(row =>
            new ImportedUsage(history.Name, row, row.Id is null ? Derive(row) : Names.WideId(row.Id, $"line {row.Line}, id")))];
    }

    // Ids outlive releases: a change here would make a file that was imported before count again.
    private static string Digest(HistoryRow row, bool withAmounts) => Names.Digest(JsonSerializer.Serialize<string?[][]>(
    [
        [row.Scope.Text, row.Start.Key(), row.Content.Offering],
        withAmounts ? [.. row.Content.Resources.Select(each => $"{each.Key}={each.Value}").Order(StringComparer.Ordinal)] : [],
        [.. (row.Content.Labels?.Select(each => $"{each.Key}={each.Value}") ?? []).Order(StringComparer.Ordinal)],
    ]));
}
