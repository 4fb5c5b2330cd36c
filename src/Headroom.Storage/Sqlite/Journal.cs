using System.Collections.Frozen;

namespace Headroom.Storage.Sqlite;

/// <summary>
/// Keeps a commit cheap, though its rows lie far apart. Written in place, each row would cost a page of its own. So they are stored
/// together as one entry of the <see cref="JournalTable"/>, until a <see cref="JournalSweep"/> moves them to their places, and by then
/// many share a page. The table of records, overlaid with the journal, always holds all that was committed.
/// </summary>
/// <remarks>This is the journal in memory. It also has the entries that are still on their way to the disk.</remarks>
internal sealed class Journal
{
    private static readonly FrozenSet<short> Kinds = [.. StoredTables.All.Where(table => table.Busy).Select(table => table.Kind)];

    // Newest first. Only the first takes entries.
    private JournalSegment[] segments;
    private JournalSegment? spare;

    /// <summary>Loads what the store's journal holds.</summary>
    public Journal(Connection connection) => segments = [JournalTable.Read(connection)];

    public Lock Gate { get; } = new();

    /// <summary>The segment that takes the next entry.</summary>
    public JournalSegment Newest => segments[0];

    /// <summary>The segment that takes no more entries, if there is one.</summary>
    public JournalSegment? Closed => segments.Length > 1 ? segments[1] : null;

    /// <summary>Whether rows of this kind can be in a journal.</summary>
    public static bool Takes(short kind) => Kinds.Contains(kind);

    public (long Number, ArraySegment<byte> Bytes) Append(ReadOnlySpan<Row> entry)
    {
        lock (Gate)
        {
            var bytes = Newest.Append(entry);
            return (Newest.LastEntry, bytes);
        }
    }

    /// <summary>Begins a new segment, so that the one before can be swept. There must be no other that is closed.</summary>
    public void CloseNewest()
    {
        lock (Gate)
        {
            (segments, spare) = ([(spare ?? new()).StartAt(Newest.LastEntry + 1), Newest], null);
        }
    }

    /// <summary>Lets go of the closed segment, whose sweep has been committed.</summary>
    public void DropClosed()
    {
        lock (Gate)
        {
            Release(Closed!);
            segments = [Newest];
        }
    }

    /// <summary>The number of the newest entry, if any row of this kind has an earlier time than the one given.</summary>
    public long? LastEntryIfAnyBefore(short kind, long time)
    {
        lock (Gate)
        {
            return Array.Exists(segments, segment => segment.HasTimeBefore(kind, time)) ? Newest.LastEntry : null;
        }
    }

    /// <summary>The entries up to the one that <paramref name="lastEntry"/> names. No segment is dropped while it is asked.</summary>
    public JournalView View(Func<long> lastEntry)
    {
        lock (Gate)
        {
            var last = lastEntry();
            var parts = new (JournalSegment, int)[segments.Length];
            for (var i = 0; i < parts.Length; i++)
            {
                segments[i].Users++;
                parts[i] = (segments[i], segments[i].CountUpTo(last));
            }

            return new(this, parts);
        }
    }

    /// <summary>Call it with the lock held.</summary>
    public void Release(JournalSegment segment) => spare = --segment.Users == 0 ? segment : spare;
}
