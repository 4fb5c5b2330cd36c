namespace Headroom.Client;

/// <summary>What an application's own billing page shows. These work with any payment provider, and with none.</summary>
public static class BillingCalls
{
    /// <summary>Which provider is in use, and what it can do.</summary>
    public static Task<Result<BillingConfig>> GetBillingConfigAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.GetAsync<BillingConfig>($"{Paths.Billing}/config", cancellationToken);

    /// <summary>The plans on offer, to everyone or to one organization.</summary>
    public static Task<Result<IReadOnlyList<Offer>>> GetPlanOffersAsync(
        this HeadroomClient client, string? organization = null, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<IReadOnlyList<Offer>>(HttpMethod.Get, $"{Paths.Billing}/plans", organization, null, cancellationToken);

    /// <summary>The add-ons on offer, to everyone or to one organization.</summary>
    public static Task<Result<IReadOnlyList<Offer>>> GetAddonOffersAsync(
        this HeadroomClient client, string? organization = null, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<IReadOnlyList<Offer>>(HttpMethod.Get, $"{Paths.Billing}/addons", organization, null, cancellationToken);

    /// <summary>An organization's subscription, plan, payer and quotas.</summary>
    public static Task<Result<BillingOverview>> GetBillingOverviewAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<BillingOverview>(
            HttpMethod.Get, $"{Paths.Billing}/organization-subscription", organization, null, cancellationToken);

    /// <summary>An organization's limits with their use.</summary>
    public static Task<Result<QuotaUsage>> GetQuotaUsageAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<QuotaUsage>(HttpMethod.Get, $"{Paths.Billing}/quota-usage", organization, null, cancellationToken);

    /// <summary>Whether an organization's limits are enforced, and which it is over.</summary>
    public static Task<Result<QuotaStatus>> GetQuotaStatusAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<QuotaStatus>(HttpMethod.Get, $"{Paths.Billing}/quota-status", organization, null, cancellationToken);

    /// <summary>Whether an organization would fit a smaller plan. Changes nothing.</summary>
    public static Task<Result<FitReply>> SimulateDowngradeAsync(
        this HeadroomClient client, string organization, PlanChoice choice, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<FitReply>(
            HttpMethod.Post, $"{Paths.Billing}/simulate-downgrade", organization,
            new PlanChoice { Plan = choice.Plan, Addons = choice.Addons }, cancellationToken);

    /// <summary>The cap that an organization has set on one of its projects.</summary>
    public static Task<Result<ProjectQuota>> GetProjectQuotaAsync(
        this HeadroomClient client, string organization, string project, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<ProjectQuota>(HttpMethod.Get, Project(project), organization, null, cancellationToken);

    /// <summary>Caps a project.</summary>
    public static Task<Result<ProjectQuota>> PutProjectQuotaAsync(
        this HeadroomClient client, string organization, string project, ProjectQuotaRequest quota,
        CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<ProjectQuota>(HttpMethod.Put, Project(project), organization, quota, cancellationToken);

    /// <summary>Lifts a project's cap.</summary>
    public static Task<Result<ProjectQuota>> DeleteProjectQuotaAsync(
        this HeadroomClient client, string organization, string project, CancellationToken cancellationToken = default) =>
        client.SendBillingAsync<ProjectQuota>(HttpMethod.Delete, Project(project), organization, null, cancellationToken);

    /// <summary>Takes the reply out of its envelope. Only a read is repeated, since a write may have reached the provider.</summary>
    internal static async Task<Result<T>> SendBillingAsync<T>(
        this HeadroomClient client, HttpMethod method, string path, string? organization, object? body, CancellationToken cancellationToken)
    {
        var request = new Request(method, path.With("organization", organization), body) { IsRepeatable = method == HttpMethod.Get };
        var result = await client.SendAsync<BillingReply<T>>(request, cancellationToken).ConfigureAwait(false);
        return result.Succeeded ? new(result.Status, result.Value.Data) : new(result.Problem);
    }

    private static string Project(string project) => $"/api/manage-organization/projects/{Paths.Segment(project)}/quota";
}
