namespace Headroom.Storage.Sqlite;

/// <summary>Decides when a segment of the journal is closed, and how fast it is swept. Only the writer's thread uses it.</summary>
internal sealed class JournalSweeper(JournalPace pace)
{
    // A sweep aims to end when the next segment is this full, working while no commit waits. It holds commits up to meet the deadline.
    private const double Aim = 0.6;
    private const double Deadline = 0.95;
    private const int RowsBetweenChecks = 16;

    private Journal? journal;
    private JournalSweep? sweep;

    /// <summary>The newest entry that has been written to the table. A segment may have later ones, which are still waiting.</summary>
    public long LastStored { get; set; }

    /// <summary>Whether the commits so far call for a step.</summary>
    public bool IsDue => WorkToEndAt(Aim) >= pace.Step;

    /// <summary>Whether the transaction under way ends a sweep.</summary>
    public bool IsFinished => sweep?.IsFinished == true;

    public void Start(Journal loaded) => (journal, sweep, LastStored) = (loaded, null, loaded.Newest.LastEntry);

    /// <summary>Whether the journal has this entry or an earlier one.</summary>
    public bool Holds(long entry) => (journal?.Closed ?? journal?.Newest) is { Count: > 0 } oldest && oldest.FirstEntry <= entry;

    /// <summary>Does the work that can't wait any longer.</summary>
    public void KeepPace(Connection connection)
    {
        if (journal!.Newest.Bytes >= pace.SegmentBytes)
        {
            sweep ??= Begin();
        }

        if (WorkToEndAt(Deadline) is var work && work >= pace.Step)
        {
            // A sweep that has fallen behind catches up over several commits.
            Advance(connection, Math.Min(work, 32L * pace.Step));
        }
    }

    /// <summary>Does a step, unless it is told to stop. The journal must not be empty.</summary>
    public void Step(Connection connection, Func<bool> mayGoOn)
    {
        sweep ??= Begin();
        var rows = Math.Min(RowsBetweenChecks, pace.Step);
        for (var done = 0; done == 0 || (done < 4 * pace.Step && !IsFinished && mayGoOn()); done += rows)
        {
            Advance(connection, rows);
        }
    }

    /// <summary>Call it after each transaction.</summary>
    public void Committed()
    {
        if (IsFinished)
        {
            journal!.DropClosed();
            sweep = null;
        }
    }

    private long WorkToEndAt(double fullness) =>
        sweep?.IsSorted == true ? sweep.WorkToReach(journal!.Newest.Bytes / (fullness * pace.SegmentBytes)) : 0;

    private JournalSweep Begin()
    {
        journal!.CloseNewest();
        return new(journal.Closed!);
    }

    private void Advance(Connection connection, long work)
    {
        if (sweep!.LastEntry <= LastStored)
        {
            sweep.Advance(connection, work);
        }
    }
}
