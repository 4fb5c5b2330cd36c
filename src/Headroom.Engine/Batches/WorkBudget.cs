using Headroom.Core.Scopes;

namespace Headroom.Engine.Batches;

/// <summary>Keeps a batch short. It bounds the steps of long work, and also the time, since commands differ widely in cost.</summary>
internal sealed class WorkBudget
{
    private const int FewestSteps = 50;

    // About the rows that it takes to open an organization which is not cached, and to store that it has caught up.
    private const int StepsPerTimedJob = 25;

    // About what a batch of 1,000 plain claims takes.
    private static readonly TimeSpan TimePerJob = TimeSpan.FromMilliseconds(25);

    private readonly int steps;
    private readonly TimeProvider? stopwatch;
    private readonly long startedAt;
    private readonly Func<bool> isJobLate;
    private long taken;
    private (long Steps, long Time) atJobStart;

    /// <param name="steps">The steps that the commands share. Each gets half of what is left, or a small minimum.</param>
    /// <param name="stopwatch">Measures the time. With null there is no bound on it.</param>
    public WorkBudget(int steps, TimeProvider? stopwatch)
    {
        (this.steps, this.stopwatch, startedAt) = (steps, stopwatch, stopwatch?.GetTimestamp() ?? 0);
        isJobLate = () => stopwatch?.GetElapsedTime(atJobStart.Time) > TimePerJob;
    }

    /// <summary>For a snapshot, which holds nobody up.</summary>
    public static WorkBudget Unlimited => new(int.MaxValue, null);

    /// <summary>The jobs that have not started should wait for the next batch.</summary>
    public bool IsSpent => taken > 2L * steps || stopwatch?.GetElapsedTime(startedAt, atJobStart.Time) > 2 * TimePerJob;

    /// <summary>The rest of the current job should wait for the next batch.</summary>
    public bool IsSpentForJob => taken - atJobStart.Steps >= steps / 2 || isJobLate();

    /// <summary>Call it before each job, and before asking whether the batch has room for that job.</summary>
    public void StartJob() => atJobStart = (taken, stopwatch?.GetTimestamp() ?? 0);

    /// <summary>Counts a job of timed work, which costs something even if it takes no step.</summary>
    public void CountTimedJob() => taken += StepsPerTimedJob;

    public Turn StartTurn() => new((int)Math.Max(Math.Min(FewestSteps, steps), (steps - taken) / 2), isJobLate);

    public void EndTurn(Turn turn) => taken += turn.Taken;
}
