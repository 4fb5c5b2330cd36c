using Headroom.Core.Records;

namespace Headroom.Engine.Stores;

internal static class StoreScans
{
    /// <summary>Every row of a range, read as it is needed. Most scans stop early, so pages start small.</summary>
    public static IEnumerable<Row> ScanAll(this IStoreReader store, string root, short kind, KeyRange range, bool descending = false)
    {
        for (var size = 32; ; size = Math.Min(size * 4, 1024))
        {
            var page = store.Scan(root, kind, range, size, descending);
            foreach (var row in page)
            {
                yield return row;
            }

            if (page.Count < size)
            {
                yield break;
            }

            range = descending ? range with { To = page[^1].Key.Key } : range.After(page[^1].Key.Key);
        }
    }
}
