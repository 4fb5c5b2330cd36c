namespace Headroom.Core.Calendar;

/// <summary>A stretch of time that includes its start and excludes its end.</summary>
public readonly record struct Window(Instant Start, Instant End)
{
    /// <summary>The one window of a <c>total</c> period.</summary>
    public static Window Always { get; } = new(Times.Earliest, Times.Latest);

    /// <summary>Null if it never ends.</summary>
    public Instant? ResetsAt => End == Times.Latest ? null : End;

    public bool Contains(Instant time) => Start <= time && time < End;
}
