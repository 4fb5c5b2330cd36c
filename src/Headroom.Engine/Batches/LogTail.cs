namespace Headroom.Engine.Batches;

/// <summary>The log entries that a batch has added to one root, not stored yet.</summary>
internal sealed class LogTail
{
    private List<(Stream Stream, object Entry)>? entries;

    public int Count => entries?.Count ?? 0;

    public void Add<T>(Log<T> log, string name, T entry)
        where T : class
    {
        entries ??= [];
        entries.Add((entries is [.., var (last, _)] && last.Is(log, name) ? last : new Stream<T>(log, name), entry));
    }

    public void Truncate(int count)
    {
        entries = count == 0 ? null : entries;
        entries?.RemoveRange(count, entries.Count - count);
    }

    /// <summary>One stream's entries, folded as they will be stored.</summary>
    public List<T> Of<T>(Log<T> log, string name)
        where T : class
    {
        List<T> folded = [];
        foreach (var (stream, entry) in entries ?? [])
        {
            if (!stream.Is(log, name))
            {
                continue;
            }

            if (folded is [.., var last] && log.Fold?.Invoke(last, (T)entry) is { } both)
            {
                folded[^1] = both;
            }
            else
            {
                folded.Add((T)entry);
            }
        }

        return folded;
    }

    public void Write(string root, long version, Instant now, List<Stores.RowWrite> writes)
    {
        List<Stream> done = [];
        foreach (var (stream, _) in entries ?? [])
        {
            if (!done.Contains(stream))
            {
                done.Add(stream);
                stream.Write(this, root, version, now, writes);
            }
        }
    }

    private abstract record Stream(Table Log, string Name)
    {
        public bool Is(Table log, string name) => Log == log && Name == name;

        public abstract void Write(LogTail tail, string root, long version, Instant now, List<Stores.RowWrite> writes);
    }

    private sealed record Stream<T>(Log<T> Typed, string Name) : Stream(Typed, Name)
        where T : class
    {
        public override void Write(LogTail tail, string root, long version, Instant now, List<Stores.RowWrite> writes) =>
            LogRows.Write(root, Typed, Name, tail.Of(Typed, Name), version, now, writes);
    }
}
