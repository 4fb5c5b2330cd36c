namespace Headroom.Client;

/// <summary>Reserves an estimate before the real amount is known, or room for something that is still being made.</summary>
public static class HoldCalls
{
    private const int DefaultTtlSeconds = 60;

    /// <summary>
    /// Reserves an estimate. A refusal is thrown as a <see cref="HeadroomException"/>, so the work that follows can't run unreserved.
    /// </summary>
    public static Task<Hold> HoldAsync(
        this HeadroomClient client, string scope, string resource, Quantity estimate, CancellationToken cancellationToken = default) =>
        client.HoldAsync(scope, new ClaimRequest { Resources = Amounts.Of(resource, estimate) }, null, cancellationToken);

    /// <summary>Reserves several resources, or with labels. It throws a refusal, and is otherwise like <c>TryHoldAsync</c>.</summary>
    public static async Task<Hold> HoldAsync(
        this HeadroomClient client, string scope, ClaimRequest claim, string? id = null, CancellationToken cancellationToken = default)
    {
        var hold = await client.TryHoldAsync(scope, claim, id, cancellationToken).ConfigureAwait(false);
        return hold.Succeeded ? hold : throw new HeadroomException(hold.Problem);
    }

    /// <summary>Reserves an estimate, with a refusal as a value: see <see cref="Hold.Succeeded"/>.</summary>
    public static Task<Hold> TryHoldAsync(
        this HeadroomClient client, string scope, string resource, Quantity estimate, CancellationToken cancellationToken = default) =>
        client.TryHoldAsync(scope, new ClaimRequest { Resources = Amounts.Of(resource, estimate) }, null, cancellationToken);

    /// <summary>
    /// Reserves several resources, or with labels. The claim's <see cref="ClaimRequest.TtlSeconds"/>, 60 by default, is how long
    /// the hold outlives a process that dies. Give an <paramref name="id"/> to a hold that is to be confirmed.
    /// </summary>
    public static async Task<Hold> TryHoldAsync(
        this HeadroomClient client, string scope, ClaimRequest claim, string? id = null, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var name = id ?? Ids.New();
        claim = AsHold(claim);
        try
        {
            var decision = await client.ClaimAsync(scope, name, claim, cancellationToken: cancellationToken).ConfigureAwait(false);
            return new(client, scope, name, claim, decision) { HasUniqueId = id is null };
        }
        catch (OperationCanceledException) when (id is null)
        {
            // The request may have been sent, and nobody else knows the generated id, so it is released here. An id that the caller chose
            // might name an older claim, so that is left alone.
            _ = client.ReleaseAsync(scope, name, cancellationToken: CancellationToken.None);
            throw;
        }
    }

    internal static ClaimRequest AsHold(ClaimContent claim) => claim switch
    {
        ClaimRequest { Wait: true } =>
            throw new ArgumentException("A claim that waits reserves nothing yet, so it can't be a hold. Use ClaimAsync.", nameof(claim)),
        ClaimRequest request => request with { TtlSeconds = request.TtlSeconds ?? DefaultTtlSeconds },
        _ => new() { Resources = claim.Resources, Labels = claim.Labels, Offering = claim.Offering, TtlSeconds = DefaultTtlSeconds },
    };
}
