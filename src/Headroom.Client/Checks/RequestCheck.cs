using System.Diagnostics.CodeAnalysis;

namespace Headroom.Client;

/// <summary>
/// The answer to <see cref="CheckCalls.CheckAsync"/>. If it passed, the request's costs are held until they are settled, and disposing
/// gives back those that were not. Settling and disposing wait only for what is left of the check's time, and then go on unattended.
/// </summary>
public sealed class RequestCheck : IAsyncDisposable
{
    /// <summary>The <see cref="Problem.Code"/> of a check that found a feature off.</summary>
    public const string FeatureDisabled = "feature_disabled";

    private readonly IReadOnlyList<Hold> holds;

    internal RequestCheck(IReadOnlyList<Hold> holds, Problem? problem, bool failedOpen, TimeBudget budget) =>
        (this.holds, Problem, FailedOpen, Budget) = (holds, problem, failedOpen, budget);

    /// <summary>Whether the request may go ahead.</summary>
    [MemberNotNullWhen(false, nameof(Problem))]
    public bool Succeeded => Problem is null;

    /// <summary>The first feature that is off, or else the first cost that was refused.</summary>
    public Problem? Problem { get; }

    /// <summary>Whether some of the answer was assumed, because the server was unavailable.</summary>
    public bool FailedOpen { get; }

    /// <summary>The limits that the costs exceeded without being refused.</summary>
    public IReadOnlyList<LimitViolation> Warnings => [.. holds.SelectMany(hold => hold.Warnings)];

    /// <summary>For each cost, the tightest limit that resets, if there is one.</summary>
    public IReadOnlyList<RateLimitInfo> RateLimits => [.. holds.Select(hold => hold.RateLimit).OfType<RateLimitInfo>()];

    internal TimeBudget Budget { get; }

    /// <summary>Records the costs as used.</summary>
    public Task SettleAsync() => Succeeded
        ? Budget.WaitForAsync(() => Task.WhenAll(holds.Select(hold => hold.SettleAsync(hold.Estimate))))
        : throw new HeadroomException(Problem);

    /// <summary>Gives back the costs, unless they were settled.</summary>
    public ValueTask DisposeAsync() => new(Budget.WaitForAsync(() => Task.WhenAll(holds.Select(hold => hold.DisposeAsync().AsTask()))));
}
