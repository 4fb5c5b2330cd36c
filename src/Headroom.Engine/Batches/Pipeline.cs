using Headroom.Core.Billing;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Time;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Queueing;

namespace Headroom.Engine.Batches;

/// <summary>
/// What every operation passes through, whichever API it came from: who is asking, whether they can see the scope,
/// whether their role allows it, and only then the operation itself. One that fails is undone alone.
/// </summary>
internal sealed class Pipeline(Authenticator authenticator, Settings settings, FailureReports failures)
{
    // An operation that is retried gets as many steps as it needs, so more retries than this mean a bug.
    private const int MostRetries = 8;

    public static Refusal Fault { get; } = new(RefusalCode.InternalError, "Headroom met a fault of its own, and changed nothing.");

    /// <inheritdoc cref="Authenticator.TenantOf"/>
    public string TenantOf(Job job) => authenticator.TenantOf(job);

    /// <summary>Runs as much of a job as the budget allows, and says how far it has come.</summary>
    public JobProgress Run(Job job, Workspace workspace, Instant now, WorkBudget budget)
    {
        var caller = authenticator.Identify(job.Credential, workspace, now);

        // Replicas that started on an empty store may have been given different currencies.
        var mismatch = Currencies.Mismatch(workspace, settings);
        if (caller is null || mismatch is not null)
        {
            job.Refuse(caller is null ? Refusal.Unauthenticated : Refusal.Unavailable(mismatch!));
            return new(job.Operations.Count);
        }

        for (var progress = job.Progress; ;)
        {
            var turn = budget.StartTurn();
            var operation = progress.Unfinished is null ? job.Operations[progress.Next] : null;
            var platform = new Platform(workspace, now, settings, Timeline.Instance, turn)
            {
                Caller = caller,
                Searches = operation?.Searches,
            };
            progress = operation is null ? Continue(job, progress, platform, workspace) : Run(job, progress, platform, workspace);
            if (platform.Failures is not null)
            {
                ReportsFor(workspace).Report(platform);
            }

            budget.EndTurn(turn);
            if (job.IsTimedWork)
            {
                budget.CountTimedJob();
                return progress;
            }

            // Once its way is clear an operation runs at once, before anyone can put new work in front of it.
            var isCleared = operation is null && progress.Unfinished is null;
            if (job.IsDoneAt(progress) || turn.IsOver || (budget.IsSpentForJob && !isCleared))
            {
                return progress;
            }
        }
    }

    private static Refusal? Admit(Operation operation, Platform platform, ScopeNode? scope)
    {
        var caller = platform.Caller;
        var hidden = operation.Path is { } path ? !caller.Sees(path) : caller.Scope is not null;
        if (operation.Scope is not null && (hidden || (scope is null && !operation.MayCreate)))
        {
            return Refusal.NotFound("scope", operation.Scope);
        }

        return caller.May(operation.Permission)
            ? operation.Malformed
            : caller.Refuse(operation.Permission, operation.Malformed is null ? operation.WouldNeed?.Invoke(platform, scope) : null);
    }

    // Long work stores how far it has come, so what it did before its turn ended is kept. Gives what is left, or null.
    private static List<Action<Platform>>? FinishCommand(Platform platform)
    {
        try
        {
            Timeline.FinishCommand(platform);
            return null;
        }
        catch (TurnEndedException)
        {
            return platform.ListUnfinished();
        }
    }

    // Does what is due in the operation's organization, and gives its scope. What is done is checked even if the turn ends first.
    private static ScopeNode? CatchUp(Operation operation, Platform platform, Workspace workspace)
    {
        var savepoint = workspace.Savepoint;
        try
        {
            var scope = operation.Path is { } path && platform.Caller.Sees(path)
                ? platform.Open(operation.Organization!.Value)?.Find(path)
                : null;
            Timeline.FinishCommand(platform);
            workspace.CheckInvariants(savepoint);
            return scope;
        }
        catch (TurnEndedException)
        {
            workspace.CheckInvariants(savepoint);
            throw;
        }
    }

    private static Reply Refuse(Operation operation, Refusal refusal, Platform platform, Reply? refused = null)
    {
        RefusalAudit.Add(operation, refusal, platform);
        var reply = operation.Refuse(Problems.From(refusal, platform.Caller, platform.Catalog) with { RateLimit = refused?.RateLimit });
        reply.Decision = refused?.Decision;
        return reply;
    }

    // A fault that was met without locks may come from a stale record. It counts only if it is met again with them.
    private FailureReports ReportsFor(Workspace workspace) => workspace.IsUnlocked ? throw new NeedsLockException(null) : failures;

    // Goes on with the long work that an earlier turn left.
    private JobProgress Continue(Job job, JobProgress progress, Platform platform, Workspace workspace)
    {
        var (savepoint, work, done) = (workspace.Savepoint, progress.Unfinished!, 0);
        List<Action<Platform>>? rest;
        try
        {
            try
            {
                for (; done < work.Count; done++)
                {
                    work[done](platform);
                }

                rest = FinishCommand(platform) ?? (job.IsTimedWork && platform.Turn.IsOver ? [] : null);
            }
            catch (TurnEndedException)
            {
                rest = [.. platform.ListAwaited(), .. work[done..]];
            }

            workspace.CheckInvariants(savepoint);
        }
        catch (Exception fault) when (Workspace.CanUndo(fault))
        {
            // An operation that needs this work will meet the same fault, and be answered with it.
            ReportsFor(workspace).Report(fault, "continue");
            workspace.Rollback(savepoint);
            return new(progress.Next, null, progress.Retries + 1);
        }

        return new(progress.Next, rest, platform.Turn.Taken == 0 ? progress.Retries + 1 : 0);
    }

    private JobProgress Run(Job job, JobProgress progress, Platform platform, Workspace workspace)
    {
        var (operation, caller, savepoint) = (job.Operations[progress.Next], platform.Caller, workspace.Savepoint);
        var isOpen = false;
        JobProgress Answer(Reply reply, List<Action<Platform>>? unfinished = null)
        {
            job.Replies[progress.Next] = reply;
            return new(progress.Next + 1, unfinished);
        }

        if (operation.IfEarlierPassed && !job.HasPassedBefore(progress.Next))
        {
            return Answer(operation.Refuse(Problems.Skipped));
        }

        try
        {
            // What time has brought is kept even if the operation is refused.
            var scope = CatchUp(operation, platform, workspace);
            (savepoint, isOpen) = (workspace.Savepoint, true);
            if (Admit(operation, platform, scope) is { } denied)
            {
                return Answer(Refuse(operation, denied, platform));
            }

            // Once may be chance, because another command finished the work. Twice means that the work can't be divided.
            platform.Turn.IsExtended = progress.Retries > 1;
            var reply = operation.Run(platform, scope);
            var unfinished = FinishCommand(platform);
            workspace.CheckInvariants(savepoint);
            reply.Notices = platform.Warnings;
            return Answer(reply.Refusal is null ? reply : Refuse(operation, reply.Refusal, platform, reply), unfinished);
        }
        catch (TurnEndedException) when (progress.Retries < MostRetries)
        {
            if (isOpen)
            {
                workspace.Rollback(savepoint);
            }

            return progress with { Unfinished = platform.ListUnfinished() };
        }
        catch (SearchNeededException needed)
        {
            workspace.Rollback(savepoint);
            return Answer(operation.RetryAfter(needed.Search));
        }
        catch (RefusedException refused)
        {
            workspace.Rollback(savepoint);
            var undone = new Platform(workspace, platform.Now, settings, Timeline.Instance, platform.Turn) { Caller = caller };
            return Answer(Refuse(operation, refused.Refusal, undone));
        }
        catch (Exception fault) when (Workspace.CanUndo(fault))
        {
            ReportsFor(workspace).Report(fault, operation.Action);
            workspace.Rollback(savepoint);
            var refusal = fault is OrganizationFailedException ? Fault with { Detail = fault.Message } : Fault;
            return Answer(operation.Refuse(Problems.From(refusal, caller)));
        }
    }
}
