namespace Headroom.Client;

/// <summary>Sends calls of which each is decided only if those before it have passed: in one round trip, if the server can.</summary>
internal sealed class Chains(HeadroomClient client)
{
    private static readonly TimeSpan RetryOldServerAfter = TimeSpan.FromMinutes(10);

    private volatile object? rejectedAt;

    private bool IsServerOld => rejectedAt is long time && client.Time.GetElapsedTime(time) < RetryOldServerAfter;

    /// <summary>Gives a way to get each call's response. Ask for them in order, and stop at the first that does not pass.</summary>
    public async Task<Func<int, Task<Response>>> StartAsync(
        IReadOnlyList<Request> requests, TimeBudget budget, CancellationToken cancellationToken)
    {
        if (requests.Count > 1 && requests.Count <= client.Options.MaxBatchSize && !IsServerOld
            && requests.All(request => Paths.Refuse(request.Path) is null))
        {
            // A chain can't share a batch, since another caller's refusal would break it.
            var batch = Batch.Join(requests, chained: true);
            var whole = await SendAsync(batch, queued: false, budget, cancellationToken).ConfigureAwait(false);
            if (!IsRejectedAsUnknown(whole))
            {
                var responses = Batch.Split(whole, requests.Count);

                // If the caller asks for a call that was skipped, it has let the one before it fail open. So this one does too.
                return i => Task.FromResult(
                    responses[i].Status == 424 ? Response.Unavailable("The call before it got no decision.") : responses[i]);
            }

            rejectedAt = client.Time.GetTimestamp();
        }

        return i => SendAsync(requests[i], queued: true, budget, cancellationToken);
    }

    // Version 0.1.0 rejects the whole batch for the field that it does not know.
    private static bool IsRejectedAsUnknown(Response whole) =>
        whole.Status == 400 && whole.As<string>().Problem!.Field?.EndsWith("ifEarlierPassed", StringComparison.Ordinal) == true;

    private Task<Response> SendAsync(Request request, bool queued, TimeBudget budget, CancellationToken cancellationToken) =>
        budget.Left == TimeSpan.Zero
            ? Task.FromResult(Response.Unavailable("The time for this request's checks is used up."))
            : budget.SpendAsync(left => client.SendUrgentAsync(request, left, queued, cancellationToken).AsTask());
}
