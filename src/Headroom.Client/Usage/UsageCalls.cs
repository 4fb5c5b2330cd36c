namespace Headroom.Client;

/// <summary>What a scope uses in a period: requests, tokens, traffic.</summary>
public static class UsageCalls
{
    /// <summary>
    /// Checks and records usage in one step. In an outage a client that fails open keeps the usage, and sends it later. Usage that is not
    /// enforced asks for no decision, so it then still ends as <c>unavailable</c>, with <see cref="Result.Buffered"/>.
    /// </summary>
    public static async Task<Result<UsageReply>> RecordUsageAsync(
        this HeadroomClient client, string scope, UsageRequest usage, bool dryRun = false, CancellationToken cancellationToken = default)
    {
        var (request, now) = (RequestFor(scope, usage, dryRun), client.Time.GetUtcNow());
        var response = await client.DecideAsync(request, cancellationToken).ConfigureAwait(false);
        var result = client.Read<UsageReply>(
            request, response, usage.Enforce == false ? null : () => new(usage.Id, scope, usage.Resources, false, []));
        if (response.IsUnavailable && !dryRun && client.Options.WhenUnavailable == FailureMode.Open)
        {
            result.Buffered = client.Buffer.Add(LateUsage.Of(scope, usage, now));
        }

        return result;
    }

    /// <summary>
    /// Checks and records usage of one resource. Without an <paramref name="id"/> it gets a new one, which its retries share.
    /// </summary>
    public static Task<Result<UsageReply>> RecordUsageAsync(
        this HeadroomClient client, string scope, string resource, Quantity amount, string? id = null,
        CancellationToken cancellationToken = default) =>
        client.RecordUsageAsync(
            scope, new UsageRequest { Id = id ?? Ids.New(), Resources = Amounts.Of(resource, amount) }, false, cancellationToken);

    /// <summary>
    /// Records what the hold <paramref name="id"/> really used, above its estimate too, and releases it. Settling again changes
    /// nothing.
    /// </summary>
    public static Task<Result<UsageReply>> SettleAsync(
        this HeadroomClient client, string scope, string id, IReadOnlyDictionary<string, Quantity> used,
        CancellationToken cancellationToken = default) =>
        client.DecideAsync<UsageReply>(
            new(HttpMethod.Post, $"{Paths.Claim(scope, id)}/settle", new SettleRequest { Resources = used })
            {
                IsRepeatable = true,
                Subject = (scope, id),
            },
            null,
            cancellationToken);

    /// <summary>Records CloudEvents, all or none, whatever the limits. An event's source and id make a repeat count once.</summary>
    public static Task<Result> RecordEventsAsync(
        this HeadroomClient client, IEnumerable<CloudEventBody> events, CancellationToken cancellationToken = default) =>
        client.SendAsync(
            new(HttpMethod.Post, "/v1/events", events.ToArray()) { MediaType = "application/cloudevents-batch+json", IsRepeatable = true },
            cancellationToken);

    /// <summary>Records the good ones among some CloudEvents, and names each that is not.</summary>
    public static Task<Result<EventsReply>> RecordEventsPartiallyAsync(
        this HeadroomClient client, IEnumerable<CloudEventBody> events, CancellationToken cancellationToken = default) =>
        client.SendAsync<EventsReply>(
            new(HttpMethod.Post, "/v1/events?partial=true", events.ToArray())
            {
                MediaType = "application/cloudevents-batch+json",
                IsRepeatable = true,
            },
            cancellationToken);

    /// <summary>A resource's use in a subtree, over time.</summary>
    public static Task<Result<HistoryReply>> GetHistoryAsync(
        this HeadroomClient client, string scope, HistoryQuery query, CancellationToken cancellationToken = default)
    {
        var path = $"{Paths.Scope(scope)}/history"
            .With("resource", query.Resource).With("step", query.Step).With("from", query.From).With("to", query.To)
            .With("by", query.By is { Count: > 0 } labels ? string.Join(',', labels) : null);
        return client.GetAsync<HistoryReply>(path, cancellationToken);
    }

    internal static Request RequestFor(string scope, UsageRequest usage, bool dryRun) =>
        new(HttpMethod.Post, $"{Paths.Scope(scope)}/usage".With("dryRun", dryRun), usage)
        {
            IsRepeatable = true,
            Subject = (scope, usage.Id),
        };
}
