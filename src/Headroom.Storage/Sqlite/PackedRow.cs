using System.Buffers.Binary;
using System.Text;

namespace Headroom.Storage.Sqlite;

/// <summary>
/// A row in the journal's format, in a shared buffer. Thousands of waiting rows would keep the garbage collector busy if each were an
/// object.
/// </summary>
/// <remarks>
/// It is: the lengths of root and key (2 bytes each) and of the body (4; -1 for a deletion), the time (8; the least value for
/// none), then the root, the kind (2), the key and the body. Numbers are big-endian and text is UTF-8. A kind's first byte is zero,
/// which no root holds, so rows sort as the bytes of their <see cref="Address"/> do.
/// </remarks>
internal readonly struct PackedRow(byte[] buffer, int start)
{
    /// <summary>Room for most addresses.</summary>
    public const int UsualAddress = 256;

    private const int Header = 16;
    private const long NoTime = long.MinValue;

    public ReadOnlySpan<byte> Root => buffer.AsSpan(start + Header, RootLength);

    /// <summary>Its root, kind and key.</summary>
    public ReadOnlySpan<byte> Address => buffer.AsSpan(start + Header, RootLength + 2 + KeyLength);

    public short Kind => BinaryPrimitives.ReadInt16BigEndian(Address[RootLength..]);

    public ReadOnlySpan<byte> Key => Address[(RootLength + 2)..];

    public long? Time => BinaryPrimitives.ReadInt64BigEndian(buffer.AsSpan(start + 8)) is not NoTime and var time ? time : null;

    public bool IsDeletion => BodyLength < 0;

    public ReadOnlySpan<byte> Body => buffer.AsSpan(start + Header + RootLength + 2 + KeyLength, Math.Max(BodyLength, 0));

    /// <summary>Where the next row begins.</summary>
    public int End => start + Header + RootLength + 2 + KeyLength + Math.Max(BodyLength, 0);

    private int RootLength => BinaryPrimitives.ReadUInt16BigEndian(buffer.AsSpan(start));

    private int KeyLength => BinaryPrimitives.ReadUInt16BigEndian(buffer.AsSpan(start + 2));

    private int BodyLength => BinaryPrimitives.ReadInt32BigEndian(buffer.AsSpan(start + 4));

    public static int SizeOf(Row row) =>
        Header + Encoding.UTF8.GetByteCount(row.Key.Root) + 2 + Encoding.UTF8.GetByteCount(row.Key.Key) + (row.Body?.Length ?? 0);

    /// <summary>The address that a row under this key would have. It is written to <paramref name="room"/> if it fits there.</summary>
    public static ReadOnlySpan<byte> AddressOf(RowKey key, Span<byte> room)
    {
        var size = Encoding.UTF8.GetByteCount(key.Root) + 2 + Encoding.UTF8.GetByteCount(key.Key);
        room = size <= room.Length ? room[..size] : new byte[size];
        var root = Encoding.UTF8.GetBytes(key.Root, room);
        BinaryPrimitives.WriteInt16BigEndian(room[root..], key.Kind);
        Encoding.UTF8.GetBytes(key.Key, room[(root + 2)..]);
        return room;
    }

    public static PackedRow Pack(Row row, byte[] buffer, int start)
    {
        var bytes = buffer.AsSpan(start);
        var root = Encoding.UTF8.GetBytes(row.Key.Root, bytes[Header..]);
        var key = Encoding.UTF8.GetBytes(row.Key.Key, bytes[(Header + root + 2)..]);
        BinaryPrimitives.WriteUInt16BigEndian(bytes, checked((ushort)root));
        BinaryPrimitives.WriteUInt16BigEndian(bytes[2..], checked((ushort)key));
        BinaryPrimitives.WriteInt32BigEndian(bytes[4..], row.Body?.Length ?? -1);
        BinaryPrimitives.WriteInt64BigEndian(bytes[8..], row.Time ?? NoTime);
        BinaryPrimitives.WriteInt16BigEndian(bytes[(Header + root)..], row.Key.Kind);
        row.Body.CopyTo(bytes[(Header + root + 2 + key)..]);
        return new(buffer, start);
    }

    public Row Unpack() =>
        new(new(Encoding.UTF8.GetString(Root), Kind, Encoding.UTF8.GetString(Key)), IsDeletion ? null : Body.ToArray(), Time);
}
