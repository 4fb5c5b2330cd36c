namespace Headroom.Core.State;

/// <summary>
/// All that is stored, as one command sees it. Core reads and changes nothing else, so a decision is a function
/// of this, the command and the time. Changes stay in memory until the engine commits them.
/// </summary>
public interface IState
{
    /// <summary>The records of one organization, or of one of the <see cref="Roots"/>.</summary>
    IRecords Root(string name);

    /// <summary>The names of the organizations, in order.</summary>
    IEnumerable<string> Organizations(string? after = null);

    /// <summary>Where a table's records are whose <see cref="Table.TimeOf">time</see> is in the window, under any root. This batch's changes are not seen.</summary>
    IEnumerable<(string Root, string Key)> Committed(Table table, Window window);

    /// <summary>An id that nothing has had before.</summary>
    string NewId();
}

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

    /// <summary>Adds to a log. The stream is an organization's id, so a namesake made later starts afresh.</summary>
    public static void Append<T>(this IRecords records, Log<T> log, string stream, T entry)
        where T : class => records.Extend(log, stream, entry);
}

/// <summary>The roots that are no organization's. No scope can have these names.</summary>
public static class Roots
{
    /// <summary>Definitions and tokens: read by every decision, and seldom changed.</summary>
    public const string Shared = "$shared";

    /// <summary>The offerings' counters.</summary>
    public const string Offerings = "$offerings";
}

/// <summary>Keys from <paramref name="From"/> up to but not including <paramref name="To"/>. Null is no bound.</summary>
public readonly record struct KeyRange(string? From, string? To)
{
    /// <summary>Sorts after every character that a key may hold.</summary>
    public const string Last = "\u007f";

    public static KeyRange Prefix(string prefix) => new(prefix, prefix + Last);

    /// <summary>Leaves out all keys up to and including this one.</summary>
    public KeyRange After(string? key) => key is null || string.CompareOrdinal(key, From) < 0 ? this : this with { From = key + "\u0001" };

    public bool Contains(string key) => string.CompareOrdinal(key, From) >= 0 && (To is null || string.CompareOrdinal(key, To) < 0);
}

/// <summary>Which part of a log to read. <paramref name="Since"/> may let some earlier entries through, but drops no later one.</summary>
public readonly record struct LogRange(Instant? Since = null, string? AfterCursor = null, bool NewestFirst = false);
