namespace Headroom.Core.Records;

/// <summary>The records under one root.</summary>
public interface IRecords
{
    /// <summary>Use <see cref="TypedRecords.Get"/>.</summary>
    object? Find(Table table, string key);

    /// <summary>Use <see cref="TypedRecords.Set"/>.</summary>
    void Store(Table table, string key, object? record);

    /// <summary>The records in key order. Changes made while reading may or may not be seen.</summary>
    IEnumerable<(string Key, T Record)> Scan<T>(Table<T> table, KeyRange range = default)
        where T : class;

    /// <summary>The first keys in a range of any table or log, as they were before this batch.</summary>
    List<string> ScanStoredKeys(Table table, KeyRange range, int limit);

    /// <summary>Use <see cref="TypedRecords.Append"/>.</summary>
    void Extend(Log log, string stream, object entry);

    IEnumerable<(string Cursor, T Entry)> Read<T>(Log<T> log, string stream, LogRange range = default)
        where T : class;
}

/// <summary>These are not members of <see cref="IRecords"/>, where each of a decision's many calls would pay for being generic.</summary>
public static class TypedRecords
{
    public static T? Get<T>(this IRecords records, Table<T> table, string key = "")
        where T : class => (T?)records.Find(table, key);

    /// <summary>Stores a record, or removes it if <paramref name="record"/> is null.</summary>
    public static void Set<T>(this IRecords records, Table<T> table, string key, T? record)
        where T : class => records.Store(table, key, record);

    /// <summary>Adds to a log. The stream is an organization's id, so a later one of the same name starts empty.</summary>
    public static void Append<T>(this IRecords records, Log<T> log, string stream, T entry)
        where T : class => records.Extend(log, stream, entry);
}
