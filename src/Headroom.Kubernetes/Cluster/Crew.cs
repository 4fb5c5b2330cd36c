namespace Headroom.Kubernetes.Cluster;

/// <summary>Informers, queues and timers that run together and stop together. If one of them fails, all stop.</summary>
internal sealed class Crew(OperatorContext context, CancellationToken outer) : IAsyncDisposable
{
    private readonly CancellationTokenSource ending = CancellationTokenSource.CreateLinkedTokenSource(outer);
    private readonly List<Task> members = [];
    private readonly List<Informer> informers = [];

    public CancellationToken Stop => ending.Token;

    /// <summary>Done once every informer so far has its whole list. Acting before then would take "not seen yet" for "gone".</summary>
    public Task ListedAsync() => Task.WhenAll(informers.Select(informer => informer.Listed)).WaitAsync(Stop);

    /// <summary>The listener hears of the objects that are already there too.</summary>
    public Informer Watch(ApiKind kind, Action<Change> listener, string space = "", string? name = null) =>
        Watch(new Informer(new(kind, space, name), context), listener);

    public Informer Watch(Informer informer, Action<Change> listener)
    {
        informer.Changed.Listen(listener, Stop);
        informers.Add(informer);
        Run(informer.RunAsync);
        return informer;
    }

    public WorkQueue<TKey> Queue<TKey>(string name)
        where TKey : notnull => new(name, context, Stop);

    public void Work<TKey>(WorkQueue<TKey> queue, int workers, Func<TKey, Task> pass)
        where TKey : notnull
    {
        var listed = ListedAsync();
        Run(async _ =>
        {
            await listed;
            await queue.RunAsync(workers, pass);
        });
    }

    /// <summary>Now, and then at each interval.</summary>
    public void Every(TimeSpan interval, Action tick) => Run(async stop =>
    {
        for (; !stop.IsCancellationRequested; await context.PauseAsync(interval, stop))
        {
            tick();
        }
    });

    public void Run(Func<CancellationToken, Task> member) => members.Add(Task.Run(async () =>
    {
        try
        {
            await member(Stop);
        }
        catch (OperationCanceledException) when (Stop.IsCancellationRequested)
        {
        }
        catch
        {
            Dismiss();
            throw;
        }
    }));

    public void Dismiss() => _ = ending.CancelAsync();

    /// <summary>Waits until the crew is stopped from outside, is dismissed, or fails.</summary>
    public Task EndedAsync() => context.PauseAsync(Timeout.InfiniteTimeSpan, Stop);

    /// <summary>Stops all, waits for them, and throws what any of them failed with.</summary>
    public async ValueTask DisposeAsync()
    {
        using (ending)
        {
            await ending.CancelAsync();
            await Task.WhenAll(members);
        }
    }
}

/// <summary>Work that only the leader does.</summary>
internal interface IController
{
    /// <summary>
    /// Sets the crew to work. It is called again with a new crew for each term, and whenever the last was dismissed or failed.
    /// </summary>
    Task StartAsync(Crew crew);
}
