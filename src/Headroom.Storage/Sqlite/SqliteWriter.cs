using Microsoft.Extensions.Logging;

namespace Headroom.Storage.Sqlite;

/// <summary>The one connection that writes, and its thread. All commits that are waiting for it share a transaction and its sync.</summary>
internal sealed class SqliteWriter : IDisposable
{
    // A reader that has missed only what the journal has could go on, but it would keep the log from being copied.
    private const int PagesPerEpoch = 2048;

    private readonly Connection connection;
    private readonly JournalSweeper sweeper;
    private readonly Checkpointer checkpointer;
    private readonly WriterQueue queue = new();
    private readonly List<PendingCommit> commits = [];
    private readonly Task running;
    private volatile Journal? journal;
    private volatile StoreException? failure;
    private long epoch;
    private int pagesInEpoch;

    /// <param name="connection">It writes.</param>
    /// <param name="reading">A second connection, for the transactions' reads.</param>
    /// <param name="file">The database.</param>
    /// <param name="pace">How fast the journal is emptied.</param>
    /// <param name="logger">Receives the failures of checkpoints.</param>
    public SqliteWriter(Connection connection, Connection reading, string file, JournalPace pace, ILogger logger)
    {
        (this.connection, sweeper, Transactions) = (connection, new(pace), new(reading, this, new(file)));
        checkpointer = new(file, work => Transactions.WhileNotReading(() => Run(work)), logger);
        running = StoreThreads.RunAsync(() => Serve(pace));
    }

    public SqliteTransaction Transactions { get; }

    /// <summary>Null until the first transaction has begun.</summary>
    public Journal? Journal => journal;

    /// <summary>
    /// A write has failed, so the journal in memory has rows that are not stored. Every commit fails until it is loaded again.
    /// </summary>
    public bool HasFailed => failure is not null;

    /// <summary>Changes when a reader has to begin a new transaction.</summary>
    public long Epoch => Volatile.Read(ref epoch);

    /// <inheritdoc cref="Checkpointer.SyncFailure"/>
    public string? SyncFailure => checkpointer.SyncFailure;

    private bool CanSweep => failure is null && SyncFailure is null && sweeper.Holds(long.MaxValue);

    private bool IsSweepDue => CanSweep && sweeper.IsDue;

    /// <summary>Gives a task that completes once the commit is durable.</summary>
    public Task Add(PendingCommit commit) => queue.Add(commit);

    /// <summary>Reads the journal and the latest time from the file, once every commit that was waiting is done.</summary>
    public (Journal Journal, long LatestTime) Load() => Run(() =>
    {
        var time = JournalTable.LatestTime(connection);
        sweeper.Start(journal = new(connection));
        failure = null;
        Interlocked.Increment(ref epoch);
        return (journal, time);
    });

    /// <summary>Begins a transaction on another connection, and gives the journal as of that moment.</summary>
    public JournalView ViewFor(Connection reader)
    {
        while (true)
        {
            // The journal may be loaded again meanwhile, and its entries' numbers are then given out anew.
            var current = journal!;
            var view = current.View(() => JournalTable.Newest(reader.Begin()));
            if (current == journal)
            {
                return view;
            }

            view.Dispose();
            reader.Rollback();
        }
    }

    /// <summary>Runs work in a transaction of its own, which writes nothing through the journal.</summary>
    public T Write<T>(Func<Connection, T> work) => Run(() =>
    {
        var result = default(T)!;
        InTransaction(() => result = work(connection), concernsReaders: () => true);
        return result;
    });

    /// <summary>Waits until the entries up to this one have left the journal. Commits go on between the steps.</summary>
    public void SweepThrough(long entry)
    {
        for (var isLeft = true; isLeft;)
        {
            isLeft = Run(() =>
            {
                _ = sweeper.Holds(entry) && Commit();
                return failure is null ? sweeper.Holds(entry) : throw failure;
            });
        }
    }

    public void Dispose()
    {
        checkpointer.Dispose();
        queue.Close();
        running.Wait();
        Transactions.Close();
        if (SyncFailure is not null)
        {
            connection.KeepLogOnClose();
        }

        connection.Dispose();
    }

    private void Run(Action work) => Run(() =>
    {
        work();
        return true;
    });

    private T Run<T>(Func<T> work) => queue.Add(work).GetAwaiter().GetResult();

    private void Serve(JournalPace pace)
    {
        List<Action> others = [];
        for (var isIdle = false; queue.Take(commits, others, isIdle || IsSweepDue ? TimeSpan.Zero : pace.IdleTime); others.Clear())
        {
            var hasWork = commits.Count + others.Count > 0;
            isIdle = !hasWork && (isIdle || !IsSweepDue) && CanSweep;
            if (commits.Count > 0 || (!hasWork && CanSweep))
            {
                isIdle &= Commit();
            }

            others.ForEach(work => work());
        }

        // The next start is then quick, and other programs find every row in its place.
        while (CanSweep)
        {
            Commit();
        }
    }

    // Stores the commits that were taken. If there are none it sweeps until some arrive, and they share its sync. True if none did.
    private bool Commit()
    {
        try
        {
            if (failure is null)
            {
                InTransaction(Store, concernsReaders: () => sweeper.IsFinished || commits.Exists(commit => commit.InPlace is not null));
                sweeper.Committed();
            }
        }
        catch (Exception fault)
        {
            failure = fault as StoreException ?? new($"SQLite: a commit could not be written. {fault.Message}", fault);
        }

        var (outcome, wasAlone) = (failure, commits.Count == 0);
        commits.ForEach(commit => commit.Complete(outcome));
        commits.Clear();
        return wasAlone;
    }

    private void Store()
    {
        if (commits.Count == 0)
        {
            sweeper.Step(connection, () => queue.IsEmpty);
            queue.TakeCommits(commits);
        }

        foreach (var commit in commits)
        {
            commit.InPlace?.ForEach(row => RecordTable.Write(connection, row));
            if (commit.Entry > 0)
            {
                JournalTable.Append(connection, sweeper.LastStored = commit.Entry, commit.Time, commit.Bytes);
            }
        }

        if (commits is [.., { Entry: 0, Time: var time }])
        {
            JournalTable.SetClock(connection, time);
        }

        sweeper.KeepPace(connection);
    }

    private void InTransaction(Action work, Func<bool> concernsReaders)
    {
        try
        {
            connection.Begin();
            work();
            connection.Run("commit");
            var pages = connection.TakePagesWritten();
            if (concernsReaders() || (pagesInEpoch += pages) >= PagesPerEpoch)
            {
                pagesInEpoch = 0;
                Interlocked.Increment(ref epoch);
                Transactions.TryStopReading();
            }

            checkpointer.Logged(pages);
        }
        finally
        {
            connection.Rollback();
        }
    }
}
