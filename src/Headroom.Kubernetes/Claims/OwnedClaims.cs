namespace Headroom.Kubernetes.Claims;

internal static class OwnedClaims
{
    /// <summary>An owner's claims in an organization and all its projects; none if it has been deleted.</summary>
    public static async Task<List<ClaimReply>> ListAsync(HeadroomClient client, string organization, string owner, CancellationToken stop)
    {
        try
        {
            var path = $"/v1/scopes/{organization}/claims?subtree=true&limit=1000&owner={owner}";
            return await client.ListAsync<ClaimReply>(path, stop).ToListAsync(stop);
        }
        catch (HeadroomException fault) when (fault.Problem.Code == ProblemCodes.NotFound)
        {
            return [];
        }
    }
}
