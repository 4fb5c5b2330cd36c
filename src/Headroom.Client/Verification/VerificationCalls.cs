namespace Headroom.Client;

/// <summary>Whether the server is up, and whether its counts are right.</summary>
public static class VerificationCalls
{
    /// <summary>Passes if the server is running.</summary>
    public static Task<Result> CheckHealthAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Get, "/healthz"), cancellationToken);

    /// <summary>Passes if the server can reach its store.</summary>
    public static Task<Result> CheckReadinessAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Get, "/readyz"), cancellationToken);

    /// <summary>Counts a page of organizations again. Give a report's <see cref="VerificationReport.Next"/> to go on.</summary>
    public static Task<Result<VerificationReport>> VerifyOrganizationsAsync(
        this HeadroomClient client, string? after = null, CancellationToken cancellationToken = default) =>
        client.GetAsync<VerificationReport>("/v1/verify/organizations".With("after", after), cancellationToken);

    /// <summary>Counts the use of the offerings again.</summary>
    public static Task<Result<VerificationReport>> VerifyOfferingsAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.GetAsync<VerificationReport>("/v1/verify/offerings", cancellationToken);

    /// <summary>Replaces an organization's counts that differ, and reports them.</summary>
    public static Task<Result<VerificationReport>> RepairOrganizationAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendAsync<VerificationReport>(
            new(HttpMethod.Post, $"/v1/repair/organizations/{Paths.Segment(organization)}"), cancellationToken);

    /// <summary>Replaces the offerings' counts that differ, and reports them.</summary>
    public static Task<Result<VerificationReport>> RepairOfferingsAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.SendAsync<VerificationReport>(new(HttpMethod.Post, "/v1/repair/offerings"), cancellationToken);
}
