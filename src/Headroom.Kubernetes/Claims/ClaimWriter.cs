using System.Collections.Concurrent;

namespace Headroom.Kubernetes.Claims;

/// <summary>Writes objects' claims to the server, and skips those that have not changed. Calls for one id must not overlap.</summary>
internal sealed class ClaimWriter(OperatorContext context)
{
    private readonly ConcurrentDictionary<string, (string Scope, ObjectClaim ObjectClaim)> written = [];
    private readonly ConcurrentDictionary<string, bool> unconfirmed = [];

    public ICollection<string> Ids => written.Keys;

    /// <summary>Starts from this cluster's granted claims, including those in scopes that have lost their namespaces.</summary>
    public static async Task<ClaimWriter> ReadAsync(OperatorContext context, CancellationToken stop)
    {
        var writer = new ClaimWriter(context);
        foreach (var claim in await OwnedClaims.ListAllAsync(context.Headroom, context.Owner, stop))
        {
            if (claim.Phase == "granted")
            {
                writer.written[claim.Id] = (claim.Scope, ObjectClaim.From(claim));
            }
        }

        return writer;
    }

    /// <summary>Has these claims sent again at their next pass, even if they have not changed.</summary>
    public void MarkUnconfirmed(IEnumerable<string> ids)
    {
        foreach (var id in ids)
        {
            unconfirmed[id] = true;
        }
    }

    /// <summary>Writes the claim if it has changed. Returns false if the server refuses it.</summary>
    public async Task<bool> WriteAsync(string id, string scope, ObjectClaim claim, CancellationToken stop)
    {
        var known = written.TryGetValue(id, out var before);
        if (known && before == (scope, claim) && !unconfirmed.ContainsKey(id))
        {
            return true;
        }

        if (claim.IsEmpty || (known && before.Scope != scope))
        {
            // A pod can have finished when it is first seen, and then admission's hold is still there.
            await ReleaseAsync(id, scope, stop);
        }

        var grows = known && before.Scope == scope && !claim.GrowthFrom(before.ObjectClaim).IsEmpty;
        var passed = claim.IsEmpty || await (grows ? GrowAsync(id, scope, claim, stop) : PutAsync(id, scope, claim, stop));
        written[id] = (scope, claim);
        unconfirmed.TryRemove(id, out _);
        return passed;
    }

    /// <param name="id">The claim.</param>
    /// <param name="heldIn">Where admission may have made a hold that was never confirmed.</param>
    /// <param name="stop">Gives up.</param>
    public async Task ReleaseAsync(string id, string? heldIn, CancellationToken stop)
    {
        var scope = heldIn;
        if (written.TryGetValue(id, out var before))
        {
            scope = before.ObjectClaim.IsEmpty ? null : before.Scope;
        }

        if (scope is not null)
        {
            (await context.Headroom.ReleaseAsync(scope, id, cancellationToken: stop)).EnsureGone();
        }

        written.TryRemove(id, out _);
        unconfirmed.TryRemove(id, out _);
    }

    // An object that was updated before its first confirmation has a second hold, which may be why the claim does not fit.
    private async Task<bool> PutAsync(string id, string scope, ObjectClaim claim, CancellationToken stop) =>
        (await context.Headroom.ClaimAsync(scope, id, claim.ToRequest(context.Owner), cancellationToken: stop)).Refusal() is null
            || await GrowAsync(id, scope, claim, stop);

    // Both calls go in one batch, so that nobody can take the room between the end of the hold and the growth of the claim.
    private async Task<bool> GrowAsync(string id, string scope, ObjectClaim claim, CancellationToken stop)
    {
        var claims = $"/v1/scopes/{ScopeNames.ForUrl(scope)}/claims";
        var body = JsonSerializer.SerializeToElement(claim.ToRequest(context.Owner), HeadroomJson.Options);
        var batch = new BatchRequest
        {
            Operations = [new("DELETE", $"{claims}/{claim.GrowthId(id)}"), new("PUT", $"{claims}/{id}", body)],
        };
        var result = (await context.Headroom.SendBatchAsync(batch, stop)).Value.Results[1];
        if (result.Status < 300)
        {
            return true;
        }

        var problem = result.Body!.Value.Deserialize<Problem>(HeadroomJson.Options)!;
        return problem.IsRefusal() ? false : throw new HeadroomException(problem);
    }
}
