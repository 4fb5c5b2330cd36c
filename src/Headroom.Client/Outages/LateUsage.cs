namespace Headroom.Client.Outages;

/// <summary>Usage that has happened and may not have been recorded. It can be sent any number of times, and counts once.</summary>
internal sealed class LateUsage
{
    private readonly string scope;
    private UsageRequest usage;
    private bool mustSettle;

    private LateUsage(string scope, UsageRequest usage)
    {
        this.scope = scope;

        // The caller may go on to change its dictionaries.
        this.usage = usage with { Resources = usage.Resources.ToDictionary(), Labels = usage.Labels?.ToDictionary(), Enforce = false };
    }

    /// <summary>A hold that failed open may have reached the server or not, and only settling it tells which.</summary>
    private bool MayLackHold { get; init; }

    private bool HasUniqueId { get; init; }

    public static LateUsage Of(string scope, UsageRequest usage, DateTimeOffset now) => new(scope, usage with { Time = usage.Time ?? now });

    public static LateUsage OfHold(Hold hold, UsageRequest usage) =>
        new(hold.Scope, usage) { mustSettle = true, MayLackHold = hold.FailedOpen, HasUniqueId = hold.HasUniqueId };

    /// <summary>
    /// Settling counts at the time it arrives. So a hold is closed with nothing used, and the usage is then recorded with its own time.
    /// An id of the caller's may also name other usage, so such a hold is settled as it is.
    /// </summary>
    public async Task<Result<UsageReply>> SendLateAsync(HeadroomClient client)
    {
        if (mustSettle && HasUniqueId)
        {
            var nothing = usage.Resources.ToDictionary(each => each.Key, _ => (Quantity)0);
            var closed = await client.SettleAsync(scope, usage.Id, nothing).ConfigureAwait(false);

            // If the reply has amounts, the first attempt to settle did arrive.
            var isDone = closed.Succeeded
                ? closed.Value.Resources.Values.Any(amount => amount.ToDecimal() != 0)
                : !(MayLackHold && closed.Problem.Code == ProblemCodes.NotFound);
            if (isDone)
            {
                return closed;
            }

            mustSettle = false;
        }

        return await SendAsync(client, CancellationToken.None).ConfigureAwait(false);
    }

    public async Task<Result<UsageReply>> SendAsync(HeadroomClient client, CancellationToken cancellationToken)
    {
        if (mustSettle)
        {
            var settled = await client.SettleAsync(scope, usage.Id, usage.Resources, cancellationToken).ConfigureAwait(false);
            if (!MayLackHold || settled.Problem?.Code != ProblemCodes.NotFound)
            {
                return settled;
            }

            // A hold that arrives after this must not be settled as well.
            mustSettle = false;
        }

        var result = await RecordAsync(client, cancellationToken).ConfigureAwait(false);
        if (result.Problem is { Code: ProblemCodes.InvalidRequest, Field: "time" })
        {
            // The two clocks are far apart. Usage at the server's time is better than none.
            usage = usage with { Time = null };
            result = await RecordAsync(client, cancellationToken).ConfigureAwait(false);
        }

        // The first attempt, which stated no time, did arrive: the server has this id with other content.
        return result.Problem?.Code == ProblemCodes.Conflict ? new(200, new(usage.Id, scope, usage.Resources, true, [])) : result;
    }

    public override string ToString() => $"{Paths.Segment(usage.Id)} in {Paths.Segment(scope)} ({string.Join(", ", usage.Resources)})";

    private Task<Result<UsageReply>> RecordAsync(HeadroomClient client, CancellationToken cancellationToken) =>
        client.DecideAsync<UsageReply>(UsageCalls.RequestFor(scope, usage, dryRun: false), null, cancellationToken);
}
