namespace Headroom.Client;

/// <summary>How long one request may still wait for Headroom. The request's own work takes nothing from it.</summary>
internal sealed class TimeBudget(TimeSpan total, TimeProvider time)
{
    public TimeSpan Left { get; private set; } = total;

    /// <summary>Waits for a call that ends by itself within <see cref="Left"/>.</summary>
    public async Task<T> SpendAsync<T>(Func<TimeSpan, Task<T>> call)
    {
        var start = time.GetTimestamp();
        var result = await call(Left).ConfigureAwait(false);
        Left = TimeSpan.FromTicks(Math.Max(0, (Left - time.GetElapsedTime(start)).Ticks));
        return result;
    }

    /// <summary>Waits for work while there is time. After that the work goes on alone.</summary>
    public Task WaitForAsync(Func<Task> work) => SpendAsync(async left =>
    {
        using var deadline = new CancellationTokenSource(left, time);
        try
        {
            await work().WaitAsync(deadline.Token).ConfigureAwait(false);
            return true;
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested)
        {
            return false;
        }
    });
}
