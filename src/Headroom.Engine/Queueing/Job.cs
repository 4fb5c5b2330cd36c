using Headroom.Engine.Access;

namespace Headroom.Engine.Queueing;

/// <summary>One request's operations. They are decided in order, within one batch, and answered together.</summary>
internal sealed class Job(Credential credential, IReadOnlyList<Operation> operations)
    : TaskCompletionSource<Reply[]>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public Credential Credential => credential;

    public IReadOnlyList<Operation> Operations => operations;

    public Reply[] Replies { get; } = new Reply[operations.Count];

    public long Arrived { get; } = System.Diagnostics.Stopwatch.GetTimestamp();

    /// <summary>Its batch commits even if nothing changed, which stores the time and proves that the store takes writes.</summary>
    public bool MustCommit { get; init; }

    public Job Refuse(Refusal refusal)
    {
        for (var i = 0; i < Replies.Length; i++)
        {
            Replies[i] = operations[i].Refuse(Problems.From(refusal, null));
        }

        return this;
    }
}
