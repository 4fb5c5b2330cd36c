using System.Diagnostics.CodeAnalysis;

namespace Headroom.Client;

/// <summary>
/// A reservation that renews itself until it is settled, confirmed or disposed. Disposing gives back what is still reserved.
/// </summary>
public sealed class Hold : IAsyncDisposable
{
    private readonly HeadroomClient client;
    private readonly ClaimRequest claim;
    private readonly Renewal? renewal;
    private bool mustRelease;
    private bool isBuffered;

    internal Hold(HeadroomClient client, string scope, string id, ClaimRequest claim, Result<ClaimReply> decision)
    {
        (this.client, this.claim, Scope, Id) = (client, claim, scope, id);
        (Problem, FailedOpen, Warnings) = (decision.Problem, decision.FailedOpen, decision.Succeeded ? decision.Value.Warnings : []);
        RateLimit = decision.Succeeded ? decision.Value.RateLimit : decision.Problem.RateLimit;
        mustRelease = Succeeded;
        renewal = Succeeded ? new(client, scope, id, claim) : null;
    }

    /// <summary>The path of the scope that the hold counts against.</summary>
    public string Scope { get; }

    /// <summary>The claim's id.</summary>
    public string Id { get; }

    /// <summary>Whether the work may go ahead.</summary>
    [MemberNotNullWhen(false, nameof(Problem))]
    public bool Succeeded => Problem is null;

    /// <summary>Why nothing was reserved.</summary>
    public Problem? Problem { get; }

    /// <summary>Whether it passed only because the server was unavailable. Settling still records its usage.</summary>
    public bool FailedOpen { get; }

    /// <summary>The limits that the hold exceeded without being refused.</summary>
    public IReadOnlyList<LimitViolation> Warnings { get; }

    /// <summary>The tightest limit that resets, if the hold met one.</summary>
    public RateLimitInfo? RateLimit { get; }

    /// <summary>
    /// Canceled once nothing is reserved: a renewal was refused, or none got through in time. A hold that was lost can still be
    /// settled.
    /// </summary>
    public CancellationToken Lost => renewal?.Lost ?? new(canceled: true);

    /// <summary>Whether the client made the id, so that no other hold or usage has it.</summary>
    internal bool HasUniqueId { get; init; }

    internal IReadOnlyDictionary<string, Quantity> Estimate => claim.Resources;

    /// <summary>Records what was really used of the hold's one resource, above the estimate too, and ends the hold.</summary>
    public Task<Result<UsageReply>> SettleAsync(Quantity used, CancellationToken cancellationToken = default) => claim.Resources.Count == 1
        ? SettleAsync(Amounts.Of(claim.Resources.Keys.First(), used), cancellationToken)
        : throw new InvalidOperationException("This hold names several resources, so settling it must say how much of each was used.");

    /// <summary>
    /// Records what was really used, and ends the hold. If the result is <c>unavailable</c>, the client sends the amounts later
    /// (see <see cref="Result.Buffered"/>). Calling this again, after disposing too, does no harm.
    /// </summary>
    public async Task<Result<UsageReply>> SettleAsync(
        IReadOnlyDictionary<string, Quantity> used, CancellationToken cancellationToken = default)
    {
        StopRenewing();

        // While the outcome is unknown the hold is left to expire: an expired hold can be settled, and a released one can't.
        var wasOpen = Interlocked.Exchange(ref mustRelease, false);
        var usage = new UsageRequest
        {
            Id = Id,
            Resources = used,
            Labels = claim.Labels,
            Offering = claim.Offering,
            Time = client.Time.GetUtcNow(),
        };
        var late = LateUsage.OfHold(this, usage);
        var result = await late.SendAsync(client, cancellationToken).ConfigureAwait(false);
        if (result.Problem?.Code == ProblemCodes.Unavailable)
        {
            result.Buffered = isBuffered = isBuffered || client.Buffer.Add(late);
        }

        if (!result.Succeeded && !result.Buffered)
        {
            mustRelease = wasOpen && result.Problem.Code != ProblemCodes.Unavailable;
            client.Logger.NotSettled(Id, Scope, used, result.Problem.Detail);
        }

        return result;
    }

    /// <summary>Turns a hold on allocations into a claim that lasts until it is released by its <see cref="Id"/>.</summary>
    public async Task<Result<ClaimReply>> ConfirmAsync(CancellationToken cancellationToken = default)
    {
        StopRenewing();
        var lasting = claim with { TtlSeconds = null };
        var result = await client.ClaimAsync(Scope, Id, lasting, cancellationToken: cancellationToken).ConfigureAwait(false);
        mustRelease &= !result.Succeeded;
        return result;
    }

    /// <summary>
    /// Releases the hold, unless it was settled or confirmed. If the server can't be reached, the hold expires by itself.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        renewal?.Dispose();
        if (!Interlocked.Exchange(ref mustRelease, false))
        {
            return;
        }

        if (await client.ReleaseAsync(Scope, Id).ConfigureAwait(false) is { Problem: { } problem })
        {
            client.Logger.NotReleased(Id, Scope, problem.Detail);
        }
    }

    private void StopRenewing() => (renewal ?? throw new HeadroomException(Problem!)).Dispose();
}
