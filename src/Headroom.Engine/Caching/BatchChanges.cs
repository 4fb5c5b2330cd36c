namespace Headroom.Engine.Caching;

/// <summary>
/// What one batch has changed under one root. It is lent to the root for that batch, so that a cached root carries no empty lists.
/// </summary>
internal sealed class BatchChanges
{
    private const int MostKept = 1024;

    /// <summary>The slots that it has written, undone ones included.</summary>
    public List<Slot> Written { get; } = [];

    public UncommittedLogs Logs { get; } = new();

    /// <summary>Empties it, and says whether it is worth keeping. One large command must not leave its room allocated.</summary>
    public bool Reset()
    {
        var isSmall = Written.Count + Logs.Count <= MostKept;
        Written.Clear();
        Logs.Truncate(0);
        return isSmall;
    }
}
