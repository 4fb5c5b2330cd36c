using Headroom.Cli.Csv;
using Headroom.Core.Values;

namespace Headroom.Cli.Histories;

/// <summary>Which columns of a CSV file hold what.</summary>
/// <param name="Resources">The amounts.</param>
/// <param name="Scopes">The columns whose values, joined by colons after <see cref="Under"/>, give a row's scope.</param>
/// <param name="Time">When a row began or happened.</param>
internal sealed record ColumnMap(IReadOnlyList<ResourceColumn> Resources, IReadOnlyList<string> Scopes, string Time)
{
    public ScopePath? Under { get; init; }

    public string? End { get; init; }

    /// <summary>In a file with ends, the resources whose rows are nevertheless used at once.</summary>
    public IReadOnlySet<string> Metered { get; init; } = new HashSet<string>();

    public string? Id { get; init; }

    public string? Offering { get; init; }

    public IReadOnlyList<(string Name, string Column)> Labels { get; init; } = [];

    public CsvDialect Dialect { get; init; } = new();

    public IReadOnlyList<string> AmountColumns => [.. Resources.SelectMany(resource => resource.Columns).Distinct()];

    public IReadOnlyList<string> TimeColumns => End is null ? [Time] : [Time, End];

    /// <summary>The columns that the file must have.</summary>
    public IReadOnlyList<string> Required =>
    [
        .. new[] { Id, Offering }.OfType<string>()
            .Union([.. Scopes, .. TimeColumns, .. AmountColumns, .. Labels.Select(label => label.Column)]),
    ];
}
