using System.Collections;

namespace Headroom.Core.Values;

/// <summary>A small immutable dictionary, sorted by key and equal by content.</summary>
public sealed class Map<T> : IReadOnlyCollection<KeyValuePair<string, T>>, IEquatable<Map<T>>
{
    private readonly KeyValuePair<string, T>[] entries;

    private Map(KeyValuePair<string, T>[] sorted) => entries = sorted;

    public static Map<T> Empty { get; } = new([]);

    public int Count => entries.Length;

    public IEnumerable<string> Keys => entries.Select(entry => entry.Key);

    public IEnumerable<T> Values => entries.Select(entry => entry.Value);

    /// <summary>The value, or the type's default if there is none.</summary>
    public T? this[string key] => IndexOf(key) is var index and >= 0 ? entries[index].Value : default;

    /// <summary>The keys must be distinct.</summary>
    public static Map<T> From(IEnumerable<KeyValuePair<string, T>> source) => Over([.. source]);

    /// <summary>The same without a copy: the array becomes the map's own.</summary>
    public static Map<T> Over(KeyValuePair<string, T>[] entries)
    {
        Array.Sort(entries, static (left, right) => string.CompareOrdinal(left.Key, right.Key));
        return entries.Length == 0 ? Empty : new(entries);
    }

    public bool Has(string key) => IndexOf(key) >= 0;

    /// <summary>The first value that fits, or the type's default.</summary>
    public T? Find(Func<T, bool> fits)
    {
        foreach (var (_, value) in entries)
        {
            if (fits(value))
            {
                return value;
            }
        }

        return default;
    }

    public Map<T> With(string key, T value)
    {
        var index = IndexOf(key);
        var (before, after) = index >= 0 ? (index, index + 1) : (~index, ~index);
        return new([.. entries.AsSpan(0, before), new(key, value), .. entries.AsSpan(after)]);
    }

    public Map<T> Without(string key) =>
        IndexOf(key) is var index and >= 0 ? new([.. entries.AsSpan(0, index), .. entries.AsSpan(index + 1)]) : this;

    public Map<T> Only(Seq<string> keys) => keys.Count == 0 || Count == 0 ? Empty : Among(keys);

    public ReadOnlySpan<KeyValuePair<string, T>>.Enumerator GetEnumerator() =>
        new ReadOnlySpan<KeyValuePair<string, T>>(entries).GetEnumerator();

    public bool Equals(Map<T>? other)
    {
        if (other is null || other.Count != Count)
        {
            return false;
        }

        for (var i = 0; i < entries.Length; i++)
        {
            if (entries[i].Key != other.entries[i].Key || !EqualityComparer<T>.Default.Equals(entries[i].Value, other.entries[i].Value))
            {
                return false;
            }
        }

        return true;
    }

    public override bool Equals(object? obj) => Equals(obj as Map<T>);

    public override int GetHashCode() => entries.Aggregate(0, (hash, entry) => HashCode.Combine(hash, entry.Key, entry.Value));

    public override string ToString() => string.Join(", ", entries.Select(entry => $"{entry.Key}={entry.Value}"));

    IEnumerator<KeyValuePair<string, T>> IEnumerable<KeyValuePair<string, T>>.GetEnumerator() => entries.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => entries.GetEnumerator();

    private Map<T> Among(Seq<string> keys) => new([.. entries.Where(entry => keys.Span.Contains(entry.Key))]);

    private int IndexOf(string key)
    {
        var (low, high) = (0, entries.Length - 1);
        while (low <= high)
        {
            var middle = (low + high) >>> 1;
            var order = string.CompareOrdinal(entries[middle].Key, key);
            if (order == 0)
            {
                return middle;
            }

            (low, high) = order < 0 ? (middle + 1, high) : (low, middle - 1);
        }

        return ~low;
    }
}
