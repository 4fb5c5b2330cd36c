namespace Headroom.Client;

/// <summary>Which plan an organization is on.</summary>
public static class SubscriptionCalls
{
    /// <summary>Reads a subscription. An organization on the default plan has none: <c>not_found</c>.</summary>
    public static Task<Result<SubscriptionReply>> GetSubscriptionAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.GetUrgentAsync<SubscriptionReply>(Path(organization), cancellationToken);

    /// <summary>Sets the plan, add-ons and status. It needs an <c>app</c> or <c>operator</c> token.</summary>
    public static Task<Result<SubscriptionReply>> PutSubscriptionAsync(
        this HeadroomClient client, string organization, SubscriptionRequest subscription, CancellationToken cancellationToken = default) =>
        client.SendAsync<SubscriptionReply>(new(HttpMethod.Put, Path(organization), subscription), cancellationToken);

    /// <summary>Returns an organization to the default plan.</summary>
    public static Task<Result> DeleteSubscriptionAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Delete, Path(organization)), cancellationToken);

    /// <summary>Whether an organization would fit a plan, and the limits that it would be over. Changes nothing.</summary>
    public static Task<Result<FitReply>> CheckFitAsync(
        this HeadroomClient client, string organization, PlanChoice choice, CancellationToken cancellationToken = default)
    {
        // The choice may be a whole subscription, whose other fields this route refuses.
        var body = new PlanChoice { Plan = choice.Plan, Addons = choice.Addons };
        var request = new Request(HttpMethod.Post, $"{Path(organization)}/fit", body) { IsRepeatable = true };
        return client.SendAsync<FitReply>(request, cancellationToken);
    }

    private static string Path(string organization) => $"{Paths.Scope(organization)}/subscription";
}
