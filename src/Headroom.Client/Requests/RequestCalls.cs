namespace Headroom.Client;

/// <summary>Tenants' requests for higher limits, and operators' answers.</summary>
public static class RequestCalls
{
    /// <summary>Asks for a higher limit. An approval rule may grant it at once.</summary>
    public static Task<Result<MoreReply>> RequestMoreAsync(
        this HeadroomClient client, string scope, MoreRequest request, CancellationToken cancellationToken = default) =>
        client.SendAsync<MoreReply>(new(HttpMethod.Post, $"{Paths.Scope(scope)}/requests", request), cancellationToken);

    /// <summary>A subtree's requests, oldest first; all of them, or those with one <paramref name="status"/>.</summary>
    public static IAsyncEnumerable<MoreReply> ListRequestsAsync(
        this HeadroomClient client, string scope, string? status = null, CancellationToken cancellationToken = default) =>
        client.ListAsync<MoreReply>($"{Paths.Scope(scope)}/requests".With("status", status), cancellationToken);

    /// <summary>The requests of all organizations that wait for an operator.</summary>
    public static IAsyncEnumerable<MoreReply> ListPendingRequestsAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.ListAsync<MoreReply>("/v1/requests", cancellationToken);

    /// <summary>One request, with its answer if it has one.</summary>
    public static Task<Result<MoreReply>> GetRequestAsync(
        this HeadroomClient client, string scope, string id, CancellationToken cancellationToken = default) =>
        client.GetAsync<MoreReply>(Path(scope, id), cancellationToken);

    /// <summary>Takes back a request that is pending.</summary>
    public static Task<Result> WithdrawRequestAsync(
        this HeadroomClient client, string scope, string id, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Delete, Path(scope, id)), cancellationToken);

    /// <summary>
    /// Approves a request, which makes its grant: as asked, unless the <paramref name="decision"/> gives another value or end.
    /// </summary>
    public static Task<Result<MoreReply>> ApproveRequestAsync(
        this HeadroomClient client, string scope, string id, RequestDecision? decision = null,
        CancellationToken cancellationToken = default) =>
        client.SendAsync<MoreReply>(new(HttpMethod.Post, $"{Path(scope, id)}/approve", decision ?? new()), cancellationToken);

    /// <summary>Declines a request.</summary>
    public static Task<Result<MoreReply>> DeclineRequestAsync(
        this HeadroomClient client, string scope, string id, string? note = null, CancellationToken cancellationToken = default) =>
        client.SendAsync<MoreReply>(new(HttpMethod.Post, $"{Path(scope, id)}/decline", new RequestDecision(note)), cancellationToken);

    private static string Path(string scope, string id) => $"{Paths.Scope(scope)}/requests/{Paths.Segment(id)}";
}
