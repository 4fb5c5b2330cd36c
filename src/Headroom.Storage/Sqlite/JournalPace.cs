namespace Headroom.Storage.Sqlite;

/// <summary>How fast the journal is emptied. This affects speed and memory, and never what is stored.</summary>
public sealed record JournalPace
{
    /// <summary>How much gathers before it is swept. The journal holds up to about twice that, on disk and in memory.</summary>
    public int SegmentBytes { get; init; } = 48 << 20;

    /// <summary>The fewest rows that are worth moving in one transaction.</summary>
    public int Step { get; init; } = 256;

    /// <summary>After this long without a commit, the journal is emptied.</summary>
    public TimeSpan IdleTime { get; init; } = TimeSpan.FromMinutes(1);
}
