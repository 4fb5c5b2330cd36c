namespace Headroom.Engine.Outbox;

/// <summary>One channel's part of the courier, so that a channel that hangs holds up only its own messages.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Its semaphores never make a handle.")]
internal sealed class ChannelShare
{
    public const int MostUnderWay = 64;

    /// <summary>Enough to keep a fast channel busy from one look at the outbox to the next. The rest wait in the store.</summary>
    public const int MostInLine = 2048;

    private readonly SemaphoreSlim places = new(MostInLine);
    private readonly SemaphoreSlim turns = new(MostUnderWay);

    /// <summary>Does the work in its turn, unless it is stopped before then. Gives null if the line is full.</summary>
    public Task? TryRun(Func<Task> work, CancellationToken stop) =>
        places.Wait(0, CancellationToken.None) ? RunAsync(work, stop) : null;

    private async Task RunAsync(Func<Task> work, CancellationToken stop)
    {
        try
        {
            await turns.WaitAsync(stop);
            try
            {
                await work();
            }
            finally
            {
                turns.Release();
            }
        }
        finally
        {
            places.Release();
        }
    }
}
