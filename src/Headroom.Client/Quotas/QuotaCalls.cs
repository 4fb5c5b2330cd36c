using System.Runtime.CompilerServices;

namespace Headroom.Client;

/// <summary>Calls that read limits, their use, and features.</summary>
public static class QuotaCalls
{
    /// <summary>A scope's limits with their use. For each resource the overall row comes first.</summary>
    public static IAsyncEnumerable<QuotaRow> ListQuotasAsync(
        this HeadroomClient client, string scope, string? resource = null, CancellationToken cancellationToken = default) =>
        client.ListUrgentAsync<QuotaRow>($"{Paths.Scope(scope)}/quotas".With("resource", resource), cancellationToken);

    /// <summary>Only the limits that a request with exactly these labels would meet, such as one user's.</summary>
    public static IAsyncEnumerable<QuotaRow> ListQuotasForLabelsAsync(
        this HeadroomClient client, string scope, IReadOnlyDictionary<string, string> labels, string? resource = null,
        CancellationToken cancellationToken = default) => client.ListUrgentAsync<QuotaRow>(
            labels.Aggregate(
                $"{Paths.Scope(scope)}/quotas".With("resource", resource),
                (path, label) => path.With("label", $"{label.Key}={label.Value}")),
            cancellationToken);

    /// <summary>An offering's capacity across all organizations. It needs a token without a scope.</summary>
    public static IAsyncEnumerable<QuotaRow> ListOfferingQuotasAsync(
        this HeadroomClient client, string offering, string? resource = null, CancellationToken cancellationToken = default) =>
        client.ListAsync<QuotaRow>($"/v1/offerings/{Paths.Segment(offering)}/quotas".With("resource", resource), cancellationToken);

    /// <summary>Whether a feature is on for a scope. If the call fails open, it is as it was last seen, and off if it never was.</summary>
    public static async Task<Result<FeatureReply>> GetFeatureAsync(
        this HeadroomClient client, string scope, string name, CancellationToken cancellationToken = default)
    {
        var request = FeatureRequest(scope, name);
        return ReadFeature(client, scope, name, request, await client.DecideAsync(request, cancellationToken).ConfigureAwait(false));
    }

    /// <summary>Every feature, and whether it is on for a scope. A client that fails open remembers them for an outage.</summary>
    public static async IAsyncEnumerable<FeatureReply> ListFeaturesAsync(
        this HeadroomClient client, string scope, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var features = client.ListUrgentAsync<FeatureReply>($"{Paths.Scope(scope)}/features", cancellationToken);
        await foreach (var feature in features.ConfigureAwait(false))
        {
            client.Features.Remember(scope, feature);
            yield return feature;
        }
    }

    internal static Request FeatureRequest(string scope, string name) =>
        new(HttpMethod.Get, $"{Paths.Scope(scope)}/features/{Paths.Segment(name)}");

    internal static Result<FeatureReply> ReadFeature(HeadroomClient client, string scope, string name, Request request, Response response)
    {
        var result = client.Read(request, response, () => client.Features.Recall(scope, name) ?? new(name, false));
        if (result is { Succeeded: true, FailedOpen: false })
        {
            client.Features.Remember(scope, result.Value);
        }
        else if (result.Problem?.Code is ProblemCodes.NotFound or ProblemCodes.UnknownResource)
        {
            client.Features.Forget(scope, name);
        }

        return result;
    }
}
