using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace Headroom.Storage.Sqlite;

/// <summary>
/// Consecutive entries of the journal in memory, indexed by address and by root. Rows are numbered from 1 as they arrive and never
/// change, so a reader sees an earlier moment by leaving out the higher numbers.
/// </summary>
/// <remarks>
/// It has no object for each row and its memory is reused, since the garbage collector would otherwise pause everyone for it. The
/// <see cref="Journal"/>'s lock guards the indexes.
/// </remarks>
internal sealed class JournalSegment
{
    private const int BufferSize = 1 << 20;

    private readonly Dictionary<string, (int First, int Last, ulong Kinds)> roots = [];
    private readonly Dictionary<short, long> earliestTimes = [];
    private readonly List<int> lastRowOfEntry = [];
    private readonly List<byte[]> buffers = [];
    private readonly Stack<byte[]> spareBuffers = [];
    private RowPlace[] rows = new RowPlace[256];
    private int[] order = [];
    private ulong[] sortKeys = [];
    private int used;

    // An open-addressed hash table: the newest row of each address, or 0.
    private int[] newest = new int[512];

    public int Count { get; private set; }

    public long Bytes { get; private set; }

    public long FirstEntry { get; private set; }

    public long LastEntry => FirstEntry + lastRowOfEntry.Count - 1;

    /// <summary>How many use it: the journal while it is part of that, and each view.</summary>
    public int Users { get; set; }

    public IEnumerable<string> Roots => roots.Keys;

    public PackedRow this[int row] => new(buffers[rows[row].Buffer], rows[row].Offset);

    public static int HashOf(ReadOnlySpan<byte> address)
    {
        var hash = new HashCode();
        hash.AddBytes(address);
        return hash.ToHashCode();
    }

    /// <summary>Empties it, to go on with the entry of this number.</summary>
    public JournalSegment StartAt(long entry)
    {
        buffers.Where(buffer => buffer.Length == BufferSize).ToList().ForEach(spareBuffers.Push);
        buffers.Clear();
        roots.Clear();
        earliestTimes.Clear();
        lastRowOfEntry.Clear();
        Array.Clear(newest);
        (FirstEntry, Count, Bytes, Users) = (entry, 0, 0, 1);
        return this;
    }

    /// <summary>Adds the rows as the next entry, and gives its bytes.</summary>
    public ArraySegment<byte> Append(ReadOnlySpan<Row> entry)
    {
        var size = 0;
        foreach (var row in entry)
        {
            size += PackedRow.SizeOf(row);
        }

        var room = Reserve(size);
        for (var (i, at) = (0, room.Offset); i < entry.Length; i++)
        {
            var end = PackedRow.Pack(entry[i], room.Array!, at).End;
            Index(entry[i].Key.Root, at);
            at = end;
        }

        lastRowOfEntry.Add(Count);
        return room;
    }

    /// <summary>Adds an entry that was read from the store.</summary>
    public void Append(ReadOnlySpan<byte> entry)
    {
        var (room, root) = (Reserve(entry.Length), "");
        entry.CopyTo(room);
        for (var at = room.Offset; at < room.Offset + room.Count; at = this[Count].End)
        {
            var name = new PackedRow(room.Array!, at).Root;
            Index(root = Ascii.Equals(name, root) ? root : Encoding.UTF8.GetString(name), at);
        }

        lastRowOfEntry.Add(Count);
    }

    /// <summary>The number of the last row in the entries up to this one.</summary>
    public int CountUpTo(long entry) => entry < FirstEntry ? 0 : entry >= LastEntry ? Count : lastRowOfEntry[(int)(entry - FirstEntry)];

    public bool HasTimeBefore(short kind, long time) => earliestTimes.TryGetValue(kind, out var earliest) && earliest < time;

    /// <summary>The newest of the first <paramref name="count"/> rows with this address, or 0.</summary>
    public int Find(ReadOnlySpan<byte> address, int hash, int count)
    {
        var row = SlotOf(address, hash);
        while (row > count)
        {
            row = rows[row].Older;
        }

        return row;
    }

    /// <summary>A root's first and last row, or zeros if it has none of this kind.</summary>
    public (int First, int Last) EndsOf(string root, short kind) =>
        roots.TryGetValue(root, out var ends) && (ends.Kinds & BitOf(kind)) != 0 ? (ends.First, ends.Last) : default;

    /// <summary>Follows a root's rows from one of its ends, and gives those of a kind among the first <paramref name="count"/>.</summary>
    public IEnumerable<int> Follow(int start, bool backward, short kind, int count)
    {
        for (var row = start; row > 0 && (backward || row <= count); row = backward ? rows[row].Previous : rows[row].Next)
        {
            if (row <= count && rows[row].Kind == kind)
            {
                yield return row;
            }
        }
    }

    /// <summary>The newest row of each address, in order of address. No entry may be added afterward.</summary>
    public ArraySegment<int> Sort()
    {
        (order, sortKeys) = order.Length < Count ? (new int[rows.Length], new ulong[rows.Length]) : (order, sortKeys);
        var current = 0;
        for (var row = 1; row <= Count; row++)
        {
            order[current] = row;
            current += rows[row].IsReplaced ? 0 : 1;
        }

        SortFrom(0, order.AsSpan(0, current), sortKeys.AsSpan(0, current));
        return new(order, 0, current);
    }

    private static ulong BitOf(short kind) => 1UL << (kind % 64);

    // Sorts by eight bytes of the address at a time. Comparing whole addresses would fetch two rows from memory for each comparison.
    private void SortFrom(int offset, Span<int> numbers, Span<ulong> keys)
    {
        Span<byte> bytes = stackalloc byte[sizeof(ulong)];
        for (var i = 0; i < numbers.Length; i++)
        {
            var address = this[numbers[i]].Address;
            bytes.Clear();
            address[Math.Min(offset, address.Length)..Math.Min(offset + bytes.Length, address.Length)].CopyTo(bytes);
            keys[i] = BinaryPrimitives.ReadUInt64BigEndian(bytes);
        }

        keys.Sort(numbers);
        for (int start = 0, end; start < keys.Length; start = end)
        {
            end = keys[start..].IndexOfAnyExcept(keys[start]) is >= 0 and var other ? start + other : keys.Length;
            if (end - start > 1)
            {
                SortFrom(offset + bytes.Length, numbers[start..end], keys[start..end]);
            }
        }
    }

    private ArraySegment<byte> Reserve(int bytes)
    {
        if (buffers.Count == 0 || used + bytes > buffers[^1].Length)
        {
            buffers.Add(bytes <= BufferSize && spareBuffers.TryPop(out var spare) ? spare : new byte[Math.Max(bytes, BufferSize)]);
            used = 0;
        }

        (used, Bytes) = (used + bytes, Bytes + bytes);
        return new(buffers[^1], used - bytes, bytes);
    }

    private void Index(string root, int offset)
    {
        if (Count + 1 == rows.Length)
        {
            Grow();
        }

        var (number, row) = (++Count, new PackedRow(buffers[^1], offset));
        var hash = HashOf(row.Address);
        ref var slot = ref SlotOf(row.Address, hash);
        ref var ends = ref CollectionsMarshal.GetValueRefOrAddDefault(roots, root, out _);
        rows[number] = new(buffers.Count - 1, offset, hash, row.Kind, Older: slot, Previous: ends.Last);

        // Row 0 takes the writes for which there is no such row.
        (rows[slot].IsReplaced, rows[ends.Last].Next) = (true, number);
        (slot, ends) = (number, (ends.First == 0 ? number : ends.First, number, ends.Kinds | BitOf(row.Kind)));
        if (row.Time is { } time && !HasTimeBefore(row.Kind, time))
        {
            earliestTimes[row.Kind] = time;
        }
    }

    private ref int SlotOf(ReadOnlySpan<byte> address, int hash)
    {
        for (var i = hash; ; i = unchecked(i + 1))
        {
            ref var row = ref newest[i & (newest.Length - 1)];
            if (row == 0 || (rows[row].Hash == hash && this[row].Address.SequenceEqual(address)))
            {
                return ref row;
            }
        }
    }

    private void Grow()
    {
        Array.Resize(ref rows, 2 * rows.Length);
        newest = new int[2 * rows.Length];
        for (var row = 1; row <= Count; row++)
        {
            if (!rows[row].IsReplaced)
            {
                SlotOf([], rows[row].Hash) = row;
            }
        }
    }

    // Older is the row with the same address that it replaces. Previous and Next are its neighbours among its root's rows.
    private record struct RowPlace(int Buffer, int Offset, int Hash, short Kind, int Older, int Previous)
    {
        public int Next { get; set; }

        public bool IsReplaced { get; set; }
    }
}
