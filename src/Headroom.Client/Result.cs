using System.Diagnostics.CodeAnalysis;

namespace Headroom.Client;

/// <summary>
/// The outcome of a call. A refusal, an invalid request and an outage are all values here, and the problem's code tells them apart.
/// </summary>
public class Result
{
    internal Result(int status, Problem? problem) => (Status, Problem) = (status, problem);

    /// <summary>Whether the call passed.</summary>
    [MemberNotNullWhen(false, nameof(Problem))]
    public bool Succeeded => Problem is null;

    /// <summary>The HTTP status: 201 means new and not repeated, and 202 means a claim that waits. It is 503 if no answer came.</summary>
    public int Status { get; }

    /// <summary>Why it did not pass.</summary>
    public Problem? Problem { get; }

    /// <summary>
    /// Whether its reply was assumed, because the server was unavailable and the client is set to <see cref="FailureMode.Open"/>.
    /// </summary>
    public bool FailedOpen { get; internal init; }

    /// <summary>Whether the server was unavailable, and the client has kept the usage to send it later. It need not be repeated.</summary>
    public bool Buffered { get; internal set; }

    /// <summary>The version of a definition, or of a claim that was read, to give as <c>ifMatch</c>.</summary>
    public string? ETag { get; internal init; }

    /// <summary>Throws a <see cref="HeadroomException"/> unless the call passed.</summary>
    public void EnsureSuccess()
    {
        if (!Succeeded)
        {
            throw new HeadroomException(Problem);
        }
    }

    /// <summary>The status, and the problem if there is one.</summary>
    public override string ToString() => Succeeded ? $"{Status}" : $"{Status} {Problem.Code}: {Problem.Detail}";
}

/// <summary>How a call ended, and its reply if it passed.</summary>
public sealed class Result<T> : Result
{
    private readonly T value;

    internal Result(int status, T value)
        : base(status, null) => this.value = value;

    internal Result(Problem problem)
        : base(problem.Status, problem) => value = default!;

    /// <summary>The reply. Reading it throws a <see cref="HeadroomException"/> if the call did not pass.</summary>
    public T Value => Succeeded ? value : throw new HeadroomException(Problem);
}
