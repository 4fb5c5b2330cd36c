namespace Headroom.Extensions.AI;

/// <summary>Follows one call. Disposing settles its usage or, if that is unknown, the estimate. A call that never ran is free.</summary>
internal sealed class Charge(Hold hold, TokenCounts estimate, HeadroomChatOptions settings) : IAsyncDisposable
{
    private UsageDetails? usage;
    private bool mayHaveRun;
    private bool isFinished;
    private bool isUsageStale;

    /// <summary>Takes one step of the call, and notes whether the provider may have worked for it.</summary>
    public async ValueTask<T> WatchAsync<T>(Func<ValueTask<T>> step, CancellationToken cancellationToken)
    {
        if (!mayHaveRun)
        {
            cancellationToken.ThrowIfCancellationRequested();
        }

        try
        {
            var result = await step().ConfigureAwait(false);
            mayHaveRun = true;
            return result;
        }
        catch (Exception fault)
        {
            mayHaveRun |= Failures.MayHaveRun(fault);
            throw;
        }
    }

    /// <summary>Some providers count the input when a stream begins, so usage is whole only if no output has come after it.</summary>
    public void Add(ChatResponseUpdate update)
    {
        isFinished |= update.FinishReason is not null;
        isUsageStale |= update.Contents.Any(content => content is not (UsageContent or TextContent { Text: "" }));
        foreach (var content in update.Contents.OfType<UsageContent>())
        {
            (usage ??= new()).Add(content.Details);
            isUsageStale = false;
        }
    }

    /// <summary>The call has ended normally. A stream's usage has come with its updates.</summary>
    public void Complete(UsageDetails? reported) => (usage, isFinished) = (reported ?? usage, true);

    public async ValueTask DisposeAsync()
    {
        await using (hold.ConfigureAwait(false))
        {
            if (mayHaveRun)
            {
                var used = usage is not null && isFinished && !isUsageStale ? TokenCounts.Of(usage, estimate) : estimate;

                // The answer has been paid for, so it is not thrown away if this fails. The client logs that, or sends the amounts later.
                await hold.SettleAsync(used.ToAmounts(settings)).ConfigureAwait(false);
            }
        }
    }
}
