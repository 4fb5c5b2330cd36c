namespace Headroom.WebConsole.Tenants;

/// <summary>Searches and pages a list that is in memory.</summary>
internal static class Search
{
    /// <summary>The rows that have every word of <c>?q=</c> in one of their texts, without regard to case and accents.</summary>
    public static List<T> Matching<T>(this PageContext context, IEnumerable<T> rows, Func<T, string?[]> texts)
    {
        var words = Accents.Fold(context.Query("q") ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Distinct().ToArray();
        bool HasAll(string text) => words.All(word => text.Contains(word, StringComparison.Ordinal));
        return [.. words.Length == 0 ? rows : rows.Where(row => HasAll(Accents.Fold(string.Join('\n', texts(row)))))];
    }

    public static Page<T> PageOf<T>(this PageContext context, IEnumerable<T> rows) =>
        context.Paging.TakeAfter(rows.Index(), row => row.Index.ToString("d9", CultureInfo.InvariantCulture), row => row.Item).Value;
}
