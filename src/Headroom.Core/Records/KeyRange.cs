using Headroom.Core.Values;

namespace Headroom.Core.Records;

/// <summary>Keys from <paramref name="From"/> up to but not including <paramref name="To"/>. Null is no bound.</summary>
public readonly record struct KeyRange(string? From, string? To)
{
    /// <summary>Sorts after every character that a key may hold.</summary>
    public const string Last = "\U0010FFFF";

    public static KeyRange Prefix(string prefix) => new(prefix, prefix + Last);

    /// <summary>Leaves out all keys up to and including this one.</summary>
    public KeyRange After(string? key) => key is null || KeyOrder.Compare(key, From) < 0 ? this : this with { From = key + "\u0001" };

    public bool Contains(string key) => KeyOrder.Compare(key, From) >= 0 && (To is null || KeyOrder.Compare(key, To) < 0);
}

/// <summary>Which part of a log to read. <paramref name="Since"/> may let some earlier entries through, but drops no later one.</summary>
public readonly record struct LogRange(Instant? Since = null, string? AfterCursor = null, bool NewestFirst = false)
{
    /// <summary>Entries from this time on are not wanted. They may be given all the same.</summary>
    public Instant? Before { get; init; }

    /// <summary>Only entries that have all of these terms are wanted. Others may be given all the same.</summary>
    public string[]? Terms { get; init; }

    /// <summary>Audit entries about claims and usage are not wanted. They may be given all the same.</summary>
    public bool SkipsUsage { get; init; }
}
