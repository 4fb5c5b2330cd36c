namespace Headroom.Storage.Sqlite;

/// <summary>Decides when a segment of the journal is closed, and how fast it is swept. Only the writer's thread uses it.</summary>
internal sealed class JournalSweeper(JournalPace pace)
{
    // A sweep is to end when the next segment is this full.
    private const double Deadline = 0.9;

    private Journal? journal;
    private JournalSweep? sweep;

    /// <summary>The newest entry that has been written to the table. A segment may have later ones, which are still waiting.</summary>
    public long LastStored { get; set; }

    /// <summary>Whether the transaction under way ends a sweep.</summary>
    public bool IsFinished => sweep?.IsFinished == true;

    public void Start(Journal loaded) => (journal, sweep, LastStored) = (loaded, null, loaded.Newest.LastEntry);

    /// <summary>Whether the journal has this entry or an earlier one.</summary>
    public bool Holds(long entry) => (journal?.Closed ?? journal?.Newest) is { Count: > 0 } oldest && oldest.FirstEntry <= entry;

    /// <summary>Does the work that the commits so far call for.</summary>
    public void KeepPace(Connection connection)
    {
        if (journal!.Newest.Bytes >= pace.SegmentBytes)
        {
            sweep ??= Begin();
        }

        var work = sweep?.IsSorted == true ? sweep.WorkToReach(journal.Newest.Bytes / (Deadline * pace.SegmentBytes)) : 0;
        if (work >= pace.Step)
        {
            // A sweep that has fallen behind catches up over several commits.
            Advance(connection, Math.Min(work, 16L * pace.Step));
        }
    }

    /// <summary>Does one step, whatever the commits call for. The journal must not be empty.</summary>
    public void Step(Connection connection)
    {
        sweep ??= Begin();
        Advance(connection, 2L * pace.Step);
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
