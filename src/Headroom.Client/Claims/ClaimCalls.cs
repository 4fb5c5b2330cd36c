namespace Headroom.Client;

/// <summary>Calls for claims: seats, CPUs, or anything else that is taken and later given back.</summary>
public static class ClaimCalls
{
    /// <summary>
    /// Makes or changes the claim <paramref name="id"/>. Repeating it changes nothing, and a refusal leaves the old claim as it was.
    /// </summary>
    public static Task<Result<ClaimReply>> ClaimAsync(
        this HeadroomClient client, string scope, string id, ClaimRequest claim,
        bool dryRun = false, string? ifMatch = null, CancellationToken cancellationToken = default) =>
        client.DecideAsync(RequestFor(scope, id, claim, dryRun, ifMatch), () => AsGranted(scope, id, claim), cancellationToken);

    /// <summary>Makes or changes a claim on one resource.</summary>
    public static Task<Result<ClaimReply>> ClaimAsync(
        this HeadroomClient client, string scope, string id, string resource, Quantity amount,
        CancellationToken cancellationToken = default) =>
        client.ClaimAsync(scope, id, new ClaimRequest { Resources = Amounts.Of(resource, amount) }, cancellationToken: cancellationToken);

    /// <summary>Reads a claim, with its <see cref="Result.ETag"/>. One that is released or expired is <c>not_found</c>.</summary>
    public static Task<Result<ClaimReply>> GetClaimAsync(
        this HeadroomClient client, string scope, string id, CancellationToken cancellationToken = default) =>
        client.GetAsync<ClaimReply>(Paths.Claim(scope, id), cancellationToken);

    /// <summary>Releases a claim, and is safe to repeat. It never fails open, since a release that was lost has to be made again.</summary>
    public static async Task<Result> ReleaseAsync(
        this HeadroomClient client, string scope, string id, string? ifMatch = null, CancellationToken cancellationToken = default)
    {
        var request = new Request(HttpMethod.Delete, Paths.Claim(scope, id)) { IfMatch = ifMatch, Subject = (scope, id) };
        return await client.DecideAsync<string>(request, null, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// A scope's claims in order of id, and with <paramref name="subtree"/> those below it. Each other argument narrows the list.
    /// </summary>
    public static IAsyncEnumerable<ClaimReply> ListClaimsAsync(
        this HeadroomClient client, string scope, bool subtree = false, string? resource = null, string? owner = null, string? phase = null,
        CancellationToken cancellationToken = default) => client.ListAsync<ClaimReply>(
            $"{Paths.Scope(scope)}/claims".With("subtree", subtree).With("resource", resource).With("owner", owner).With("phase", phase),
            cancellationToken);

    /// <summary>Makes an owner's claims in a scope equal to what really exists, above the limit too.</summary>
    public static Task<Result<ReconcileReply>> ReconcileAsync(
        this HeadroomClient client, string scope, ReconcileRequest existing, CancellationToken cancellationToken = default) =>
        client.SendAsync<ReconcileReply>(
            new(HttpMethod.Post, $"{Paths.Scope(scope)}/reconcile", existing) { IsRepeatable = true }, cancellationToken);

    /// <summary>
    /// Sends up to 1,000 claim, usage and feature calls, which are decided in order. Concurrent calls are batched without this.
    /// </summary>
    public static Task<Result<BatchReply>> SendBatchAsync(
        this HeadroomClient client, BatchRequest batch, CancellationToken cancellationToken = default) =>
        client.SendAsync<BatchReply>(new(HttpMethod.Post, "/v1/batch", batch), cancellationToken);

    internal static Request RequestFor(string scope, string id, ClaimRequest claim, bool dryRun = false, string? ifMatch = null) =>
        new(HttpMethod.Put, Paths.Claim(scope, id).With("dryRun", dryRun), claim) { IfMatch = ifMatch, Subject = (scope, id) };

    internal static ClaimReply AsGranted(string scope, string id, ClaimRequest claim) => new(
        id, scope, claim.TtlSeconds is null ? "granted" : "held", claim.Resources, claim.Labels ?? new Dictionary<string, string>(),
        claim.Offering, claim.Owner, null, []);
}
