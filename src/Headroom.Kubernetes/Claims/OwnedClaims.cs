namespace Headroom.Kubernetes.Claims;

internal static class OwnedClaims
{
    /// <summary>An owner's claims in every organization.</summary>
    public static async Task<List<ClaimReply>> ListAllAsync(HeadroomClient client, string owner, CancellationToken stop)
    {
        List<ClaimReply> claims = [];
        var scopes = await client.ListAsync<ScopeDefinition>("/v1/scopes?limit=1000", stop).ToListAsync(stop);
        foreach (var organization in scopes.Select(scope => Tenants.OrganizationOf(scope.Name!)).Distinct())
        {
            claims.AddRange(await ListAsync(client, organization, owner, stop));
        }

        return claims;
    }

    /// <summary>An owner's claims in an organization and all its projects; none if it has been deleted.</summary>
    public static async Task<List<ClaimReply>> ListAsync(HeadroomClient client, string organization, string owner, CancellationToken stop)
    {
        try
        {
            var path = $"/v1/scopes/{ScopeNames.ForUrl(organization)}/claims?subtree=true&limit=1000&owner={owner}";
            return await client.ListAsync<ClaimReply>(path, stop).ToListAsync(stop);
        }
        catch (HeadroomException fault) when (fault.Problem.Code == ProblemCodes.NotFound)
        {
            return [];
        }
    }
}
