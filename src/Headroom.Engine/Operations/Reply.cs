using Headroom.Core.Definitions;
using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>An operation's answer: a value of the API with its status, or a problem.</summary>
public abstract class Reply(int status)
{
    public int Status => status;

    /// <summary>Set exactly when the operation was refused.</summary>
    public Problem? Problem { get; init; }

    /// <summary>What to send: the problem or the value. Null for 204.</summary>
    public abstract object? Body { get; }

    /// <summary>What its <c>ETag</c> is made from, if it has one.</summary>
    public object? Tagged { get; init; }

    /// <summary>The limits that it went over with a warning.</summary>
    public IReadOnlyList<LimitViolation>? Warnings { get; init; }

    /// <summary>The tightest limit that it met and that resets, for the headers. The body has it too.</summary>
    public RateLimitInfo? RateLimit { get; init; }

    /// <summary>What it did otherwise than it was asked to.</summary>
    public Seq<string> Notices { get; internal set; }

    /// <summary>An operation's refusal, until the pipeline has made a problem of it.</summary>
    internal Refusal? Refusal { get; init; }

    /// <summary>The operation that goes on from here, and whose reply the caller gets in place of this one.</summary>
    internal Operation? Next { get; init; }

    /// <summary>The caller is admitted, and the operation has still to run on its snapshot.</summary>
    internal bool NeedsSnapshot { get; init; }

    /// <summary>For metrics: how a claim or usage was decided, and which registered resources it named.</summary>
    internal (string Outcome, Map<Amount> Resources)? Decision { get; set; }

    public static Reply<T> Ok<T>(T value) => new(200, value);

    public static Reply<T> Created<T>(T value) => new(201, value);

    /// <summary>201 if it is new, else 200.</summary>
    public static Reply<T> Of<T>(Change change, T value) => new(StatusOf(change), value);

    /// <summary>The same, with an <c>ETag</c>.</summary>
    public static Reply<T> WithTag<T>(T value, Change change = Change.Unchanged) => new(StatusOf(change), value) { Tagged = value };

    public static Reply<Nothing> NoContent() => new(204, default!);

    /// <summary>Commits what has been done, and goes on in a later batch or on a snapshot.</summary>
    internal static Reply<T> Then<T>(Operation<T> next) => new(204, default!) { Next = next };

    private static int StatusOf(Change change) => change == Change.Created ? 201 : 200;
}

public sealed class Reply<T>(int status, T value) : Reply(status)
{
    /// <summary>Throws a <see cref="ProblemException"/> if the operation was refused.</summary>
    public T Value => Problem is null ? value : throw new ProblemException(Problem);

    public override object? Body => (object?)Problem ?? value;

    /// <summary>A refusal that keeps what the operation has changed. To undo that, throw it.</summary>
    public static implicit operator Reply<T>(Refusal refusal) => new(0, default!) { Refusal = refusal };
}

/// <summary>The type of a body that there is none of.</summary>
public sealed class Nothing;

/// <summary>The value of a refused operation was asked for.</summary>
public sealed class ProblemException(Problem problem) : Exception(problem.Detail)
{
    public Problem Problem { get; } = problem;
}
