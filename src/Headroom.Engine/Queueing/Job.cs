using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Time;
using Headroom.Core.Values;
using Headroom.Engine.Access;

namespace Headroom.Engine.Queueing;

/// <summary>
/// One request's operations. They are decided in order and answered together. That takes one batch, unless they meet long work.
/// </summary>
internal sealed class Job(Credential credential, IReadOnlyList<Operation> operations)
    : TaskCompletionSource<Reply[]>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public Credential Credential => credential;

    public IReadOnlyList<Operation> Operations => operations;

    public Reply[] Replies { get; } = new Reply[operations.Count];

    public long Arrived { get; } = System.Diagnostics.Stopwatch.GetTimestamp();

    /// <summary>How much of a queue or a batch it takes up.</summary>
    public int Size => Math.Max(1, operations.Count);

    /// <summary>Its batch commits even if nothing changed, which stores the time and proves that the store takes writes.</summary>
    public bool MustCommit { get; init; }

    /// <summary>It is timed work without operations. It gets one turn, and is answered whether or not that was enough.</summary>
    public bool IsTimedWork => operations.Count == 0;

    /// <summary>How far it has come in the batches that are committed.</summary>
    public JobProgress Progress { get; set; }

    /// <summary>A batch has put it back in the queue after a turn.</summary>
    public bool IsResumed { get; set; }

    /// <summary>The roots that a shared store must lock for it, besides those that its operations name.</summary>
    public Seq<string> ExtraRoots { get; set; }

    /// <summary>Why the rest of it was not run.</summary>
    public Refusal? Refusal { get; private set; }

    /// <summary>Does one turn of the work that is due under a root.</summary>
    public static Job ForTimers(string root) => new(Credential.System, [])
    {
        Progress = new(0, [platform => Timeline.CatchUp(platform, root)]),
        ExtraRoots = root == Roots.Offerings ? [] : [root],
    };

    public bool IsDoneAt(JobProgress progress) => progress.Next == operations.Count && progress.Unfinished is null;

    /// <summary>Whether no operation before this one was refused, or found a feature off.</summary>
    public bool HasPassedBefore(int index)
    {
        for (var i = index - 1; i >= 0; i--)
        {
            if (Replies[i].Body is Problem or FeatureReply { Enabled: false })
            {
                return false;
            }

            // That one has run, so all before it have passed.
            if (operations[i].IfEarlierPassed)
            {
                break;
            }
        }

        return true;
    }

    /// <summary>
    /// Answers the operations that no committed batch has decided. An outage answers the decided ones too, so that the caller
    /// repeats the whole request and does not take the rest for rejected.
    /// </summary>
    public Job Refuse(Refusal refusal)
    {
        Refusal = refusal;
        var isCutShort = refusal.Code == RefusalCode.Unavailable && Progress.Next < Replies.Length;
        for (var i = isCutShort ? 0 : Progress.Next; i < Replies.Length; i++)
        {
            Replies[i] = operations[i].Refuse(Problems.From(refusal, null));
        }

        return this;
    }
}

/// <summary>How far a job has come.</summary>
/// <param name="Next">The index of the first operation that has no reply.</param>
/// <param name="Unfinished">Long work that must be done before that operation, or before the job is answered.</param>
/// <param name="Retries">How often in a row that operation has run out of steps with nothing left to do on its behalf.</param>
internal readonly record struct JobProgress(int Next, List<Action<Platform>>? Unfinished = null, int Retries = 0);
