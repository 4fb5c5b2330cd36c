namespace Headroom.Client;

/// <summary>Asks at once for all that one request of an application needs.</summary>
public static class CheckCalls
{
    /// <summary>
    /// Checks features and holds costs, in one round trip and within <see cref="HeadroomClientOptions.CheckTimeout"/>. If a feature is
    /// off or a cost is refused, nothing stays held.
    /// </summary>
    /// <param name="client">The client.</param>
    /// <param name="scope">The tenant.</param>
    /// <param name="features">The features that must be on.</param>
    /// <param name="costs">What the request uses of metered resources.</param>
    /// <param name="earlier">An earlier check of the same request, whose time this one shares.</param>
    /// <param name="cancellationToken">Stops waiting, and gives back what may have been held.</param>
    public static async Task<RequestCheck> CheckAsync(
        this HeadroomClient client, string scope, IReadOnlyList<string> features, IReadOnlyList<ClaimContent> costs,
        RequestCheck? earlier = null, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var budget = earlier?.Budget ?? new(client.Options.EffectiveCheckTimeout, client.Time);
        var claims = costs.Select(cost => (Id: Ids.New(), Claim: HoldCalls.AsHold(cost))).ToList();
        List<Request> requests =
        [
            .. features.Select(feature => QuotaCalls.FeatureRequest(scope, feature)),
            .. claims.Select(each => ClaimCalls.RequestFor(scope, each.Id, each.Claim)),
        ];

        var (problem, failedOpen) = ((Problem?)null, false);
        List<Hold> holds = [];
        try
        {
            var responseTo = await client.Chains.StartAsync(requests, budget, cancellationToken).ConfigureAwait(false);
            for (var i = 0; i < requests.Count && problem is null; i++)
            {
                var response = await responseTo(i).ConfigureAwait(false);
                if (i < features.Count)
                {
                    var feature = QuotaCalls.ReadFeature(client, scope, features[i], requests[i], response);
                    problem = feature.Problem ?? Refuse(feature.Value);
                    failedOpen |= feature.FailedOpen;
                }
                else
                {
                    var (id, claim) = claims[i - features.Count];
                    var decision = client.Read(requests[i], response, () => ClaimCalls.AsGranted(scope, id, claim));
                    holds.Add(new(client, scope, id, claim, decision) { HasUniqueId = true });
                    (problem, failedOpen) = (decision.Problem, failedOpen || decision.FailedOpen);
                }
            }
        }
        catch (OperationCanceledException)
        {
            holds.ForEach(hold => _ = hold.DisposeAsync().AsTask());
            claims[holds.Count..].ForEach(each => _ = client.ReleaseAsync(scope, each.Id, cancellationToken: CancellationToken.None));
            throw;
        }

        var check = new RequestCheck(holds, problem, failedOpen, budget);
        if (!check.Succeeded)
        {
            await check.DisposeAsync().ConfigureAwait(false);
        }

        return check;
    }

    private static Problem? Refuse(FeatureReply feature) => feature.Enabled
        ? null
        : new(403, RequestCheck.FeatureDisabled, "Feature disabled", UserMessages.NotIncluded(feature.Description, feature.Name))
        {
            Feature = feature.Name,
            Description = feature.Description,
        };
}
