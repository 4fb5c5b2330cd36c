using System.Text;
using Headroom.Engine.Stores;

namespace Headroom.Tests.Stores;

/// <summary>Rows as tests write them.</summary>
internal static class Rows
{
    public const short Kind = 40;

    public static RowWrite Write(string root, string key, string? body = "{}", long? time = null, short kind = Kind) =>
        new(new(new(root, kind, key), body is null ? null : Encoding.UTF8.GetBytes(body), time));

    public static void Put(this IStore store, params RowWrite[] writes)
    {
        using var transaction = store.Begin(null, [], out _);
        transaction.Commit(writes, 0);
    }

    public static void Commit(this IStoreTransaction transaction, IReadOnlyList<RowWrite> writes, long time) =>
        transaction.CommitAsync(writes, time).GetAwaiter().GetResult();

    public static string? Text(this IStoreReader reader, string root, string key) =>
        reader.Get([new(root, Kind, key)])[0] is { } body ? Encoding.UTF8.GetString(body) : null;

    public static string? Text(this IStore store, string root, string key)
    {
        using var snapshot = store.Snapshot();
        return snapshot.Text(root, key);
    }

    public static string Names(this IEnumerable<Row> rows) => string.Join(' ', rows.Select(row => $"{row.Key.Root}/{row.Key.Key}"));

    public static List<Row> All(this TestStorage storage)
    {
        using var store = Storage.Stores.OpenToRead(storage.Folder, storage.Database);
        using var snapshot = store.Snapshot();
        return [.. snapshot.All()];
    }

    /// <summary>The store's time and all its rows.</summary>
    public static List<string> Dump(this TestStorage storage)
    {
        using var store = Storage.Stores.OpenToRead(storage.Folder, storage.Database);
        using var snapshot = store.Snapshot();
        return [$"{snapshot.LatestTime}", .. snapshot.All().Select(row => $"{row.Key} {row.Time} {Encoding.UTF8.GetString(row.Body!)}")];
    }
}
