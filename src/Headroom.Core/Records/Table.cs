namespace Headroom.Core.Records;

/// <summary>One kind of stored record. Each record declares its own, and Format/Tables lists them all.</summary>
public abstract class Table(short kind, Type type)
{
    /// <summary>Its number in the store. Never reused.</summary>
    public short Kind { get; } = kind;

    public Type Type { get; } = type;

    /// <summary>Kept in memory between batches: true of limits and counters, never of claims or usage ids.</summary>
    public bool Cached { get; init; }

    /// <summary>
    /// For a table under the shared root: a row can be written without holding up any other decision. In return, replicas that
    /// share a store read it again in every batch.
    /// </summary>
    public bool Unversioned { get; init; }

    /// <summary>Most decisions write one, so a store may take more trouble over them. Part of the stored format.</summary>
    public bool Busy { get; init; }

    /// <summary>How long after its <see cref="TimeOf">time</see> a record may be dropped; null keeps it.</summary>
    public Func<Retention, Duration?>? KeptFor { get; init; }

    /// <summary>The time under which the store finds a record across all roots, if it has one.</summary>
    public virtual Instant? TimeOf(object record) => null;

    /// <summary>What is impossible about a record, if anything is. A command that leaves such a record fails.</summary>
    public virtual string? FaultOf(object record) => null;
}

/// <summary>Immutable records under text keys.</summary>
public sealed class Table<T>(short kind) : Table(kind, typeof(T))
    where T : class
{
    public Func<T, Instant?>? Time { get; init; }

    public Func<T, string?>? Invariant { get; init; }

    public override Instant? TimeOf(object record) => Time?.Invoke((T)record);

    public override string? FaultOf(object record) => Invariant?.Invoke((T)record);
}

/// <summary>Entries that are only ever added, and read in order. One stored row holds all that a batch added.</summary>
public abstract class Log(short kind, Type type) : Table(kind, type)
{
    /// <summary>
    /// Begins the cursor of an entry that this batch has added. It sorts after the cursor of every stored entry, and no name holds it.
    /// </summary>
    public const string Uncommitted = @"~\";

    /// <summary>The key of the row that holds the entry with this cursor.</summary>
    public static string RowOf(string stream, string cursor) => $"{stream}/{cursor[..^2]}";

    /// <summary>Makes one entry of two that follow each other in a batch, or gives null to keep both.</summary>
    public abstract object? Join(object last, object following);
}

public sealed class Log<T>(short kind) : Log(kind, typeof(T))
    where T : class
{
    public Func<T, T, T?>? Fold { get; init; }

    /// <summary>
    /// Its stored rows as records, to rewrite or remove old ones. Their keys are the stream, a slash and the commit's time.
    /// </summary>
    public Table<T[]> Rows { get; } = new(kind);

    public override object? Join(object last, object following) => Fold?.Invoke((T)last, (T)following);
}
