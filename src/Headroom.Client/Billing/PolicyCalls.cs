namespace Headroom.Client;

/// <summary>
/// Calls that read a scope's standing and an offering's policies. A scope's policies are definitions: see <see cref="DefinitionCalls"/>.
/// </summary>
public static class PolicyCalls
{
    /// <summary>Reads what restricts a scope at present: a lock, a suspension or fired policies.</summary>
    public static Task<Result<StandingReply>> GetStandingAsync(
        this HeadroomClient client, string scope, CancellationToken cancellationToken = default) =>
        client.GetUrgentAsync<StandingReply>($"{Paths.Scope(scope)}/standing", cancellationToken);

    /// <summary>
    /// An offering's policies. <see cref="DefinitionCalls.PutDefinitionAsync"/> makes one from a document that names the offering.
    /// </summary>
    public static IAsyncEnumerable<PolicyDefinition> ListOfferingPoliciesAsync(
        this HeadroomClient client, string offering, CancellationToken cancellationToken = default) =>
        client.ListAsync<PolicyDefinition>($"/v1/offerings/{Paths.Segment(offering)}/policies", cancellationToken);

    /// <summary>Reads an offering's policy, with its <see cref="Result.ETag"/>.</summary>
    public static Task<Result<PolicyDefinition>> GetOfferingPolicyAsync(
        this HeadroomClient client, string offering, string name, CancellationToken cancellationToken = default) =>
        client.GetAsync<PolicyDefinition>(PathOf(offering, name), cancellationToken);

    /// <summary>Deletes an offering's policy.</summary>
    public static Task<Result> DeleteOfferingPolicyAsync(
        this HeadroomClient client, string offering, string name, string? ifMatch = null, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Delete, PathOf(offering, name)) { IfMatch = ifMatch }, cancellationToken);

    internal static string PathOf(string offering, string name) =>
        $"/v1/offerings/{Paths.Segment(offering)}/policies/{Paths.Segment(name)}";
}
