using Headroom.Storage.Postgres;
using Headroom.Storage.Sqlite;

namespace Headroom.Storage.Backups;

/// <summary>
/// Moves a whole store to a file, from a file, or to another store. Each is all or nothing, and says how many rows it moved.
/// </summary>
public static class Backup
{
    /// <summary>Saves one moment of a store, while it serves. The file gets its name only once it is whole and on disk.</summary>
    public static long Save(string path, string dataFolder, string? database, CancellationToken stop = default)
    {
        if (Path.Exists(path))
        {
            throw new StoreException($"{path} already exists. Name a new file.");
        }

        using var store = Stores.OpenToRead(dataFolder, database);
        var partial = $"{path}.{Guid.NewGuid():N}.partial";
        using var file = CreatePrivate(partial);
        try
        {
            long rows;
            using (var snapshot = store.Snapshot())
            {
                rows = BackupFile.Write(snapshot, file, stop);
            }

            file.Flush(flushToDisk: true);
            file.Close();
            File.Move(partial, path);
            return rows;
        }
        finally
        {
            File.Delete(partial);
        }
    }

    /// <summary>Fills an empty store from a backup of either kind of store. The file is checked before the store is touched.</summary>
    public static long Restore(string path, string dataFolder, string? database, CancellationToken stop = default)
    {
        using var file = BackupFile.Open(path);
        using var target = Stores.Open(dataFolder, database);
        return Fill((IFillable)target, file.Rows().Select(RowUpgrades.Upgrade), file.Time, stop);
    }

    /// <summary>
    /// Fills an empty PostgreSQL store from SQLite. No server may have the folder open, or its later writes would be left behind.
    /// </summary>
    public static long Copy(string dataFolder, string database, CancellationToken stop = default)
    {
        // Opening it to write would make a store where there is none.
        SqliteStore.OpenToRead(dataFolder).Dispose();
        using var source = SqliteStore.Open(dataFolder);
        using var snapshot = source.Snapshot();
        using var target = PostgresStore.Open(database);
        return Fill(target, snapshot.All(), snapshot.LatestTime, stop);
    }

    private static long Fill(IFillable target, IEnumerable<Row> rows, long time, CancellationToken stop)
    {
        long count = 0;
        HashSet<short> kinds = [.. StoredTables.All.Select(table => table.Kind)];
        Row Checked(Row row)
        {
            stop.ThrowIfCancellationRequested();
            count++;
            return kinds.Contains(row.Key.Kind)
                ? row
                : throw new StoreException("These records come from a newer Headroom. Nothing was stored; use that version.");
        }

        return target.TryFill(rows.Select(Checked), time)
            ? count
            : throw new StoreException("The target store is not empty, and was left as it is. Use a new data folder, database or schema.");
    }

    private static FileStream CreatePrivate(string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return new(path, options);
    }
}
