using System.Collections;
using System.Runtime.CompilerServices;

namespace Headroom.Core.Values;

/// <summary>An immutable list that is equal by content, so that records holding one are too. Its default is empty.</summary>
[CollectionBuilder(typeof(Seq), nameof(Seq.Create))]
public readonly struct Seq<T> : IReadOnlyList<T>, IEquatable<Seq<T>>
{
    private readonly T[]? items;

    internal Seq(T[] items) => this.items = items;

    public int Count => items?.Length ?? 0;

    public ReadOnlySpan<T> Span => items;

    public T this[int index] => Span[index];

    public static bool operator ==(Seq<T> left, Seq<T> right) => left.Equals(right);

    public static bool operator !=(Seq<T> left, Seq<T> right) => !left.Equals(right);

    public Seq<T> Add(T item) => new([.. Span, item]);

    public Seq<T> SetItem(int index, T item)
    {
        var changed = Span.ToArray();
        changed[index] = item;
        return new(changed);
    }

    public Seq<T> RemoveAt(int index) => new([.. Span[..index], .. Span[(index + 1)..]]);

    public ReadOnlySpan<T>.Enumerator GetEnumerator() => Span.GetEnumerator();

    public bool Equals(Seq<T> other) => Span.SequenceEqual(other.Span, EqualityComparer<T>.Default);

    public override bool Equals(object? obj) => obj is Seq<T> other && Equals(other);

    public override int GetHashCode() => this.Aggregate(0, HashCode.Combine);

    IEnumerator<T> IEnumerable<T>.GetEnumerator() => (items ?? []).AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => (items ?? []).GetEnumerator();
}

public static class Seq
{
    public static Seq<T> Create<T>(ReadOnlySpan<T> items) => items.IsEmpty ? default : new(items.ToArray());

    public static Seq<T> ToSeq<T>(this IEnumerable<T>? items) => items?.ToArray() is [_, ..] array ? new(array) : default;
}
