namespace Headroom.Kubernetes.Tenancy;

/// <summary>The server's namespace bindings and resources, as last read. They stay in use while the server is down.</summary>
internal sealed class ServerCache(OperatorContext context)
{
    private static readonly TimeSpan LookupTimeout = TimeSpan.FromSeconds(3);

    private readonly TaskCompletionSource known = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock gate = new();
    private Task reading = Task.CompletedTask;
    private Task? next;
    private volatile Map<string> bindings = Map<string>.Empty;
    private volatile Map<string?> units = Map<string?>.Empty;
    private volatile HashSet<string> strict = [];
    private volatile string? lastFailure = "The operator has not reached Headroom yet.";

    public Signal<ServerCache> Changed { get; } = new();

    /// <summary>The scope of each bound namespace, in whichever cluster that is.</summary>
    public Map<string> Bindings => bindings;

    /// <summary>Whether the server has been read at least once.</summary>
    public bool IsKnown => known.Task.IsCompleted;

    /// <summary>The names of the registered allocation resources.</summary>
    public IEnumerable<string> Allocations => units.Keys;

    public bool IsAllocation(string resource) => units.Has(resource);

    /// <summary>Whether it is an allocation that refuses labels which it does not know.</summary>
    public bool IsStrict(string resource) => strict.Contains(resource);

    public string? UnitOf(string resource) => units[resource];

    /// <summary>Done once the server has been read. Until then nothing is known to be unbound.</summary>
    public Task KnownAsync(CancellationToken stop) => known.Task.WaitAsync(stop);

    public void Start(TaskGroup tasks) => tasks.Run(async stop =>
    {
        for (; !stop.IsCancellationRequested; await context.PauseAsync(context.Settings.Sync, stop))
        {
            try
            {
                await RefreshAsync(stop);
            }
            catch (HeadroomException fault)
            {
                context.Report("Reading the server's namespaces", fault, stop);
            }
        }
    });

    /// <summary>Completes when a read that began after this call has finished. Concurrent callers share one read.</summary>
    public Task RefreshAsync(CancellationToken stop)
    {
        lock (gate)
        {
            return (next ??= ReadAfterAsync(reading)).WaitAsync(stop);
        }
    }

    /// <summary>
    /// Asks the server about a namespace that is not known to be bound, so that a new binding holds from its first moment.
    /// </summary>
    public async Task<string?> LookUpAsync(string ns, CancellationToken stop)
    {
        if (bindings[ns] is null && (lastFailure is null || !known.Task.IsCompleted))
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop);
            deadline.CancelAfter(LookupTimeout);
            try
            {
                var binding = await context.Headroom.GetNamespaceAsync(ns, deadline.Token);
                if (binding.Succeeded || !known.Task.IsCompleted)
                {
                    await RefreshAsync(stop);
                }
            }
            catch (OperationCanceledException) when (!stop.IsCancellationRequested)
            {
                // The cached bindings stay in use.
            }
        }

        return known.Task.IsCompleted
            ? bindings[ns]
            : throw new HeadroomException(new(503, ProblemCodes.Unavailable, "Unavailable", lastFailure ?? ""));
    }

    private async Task ReadAfterAsync(Task earlier)
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        lock (gate)
        {
            (reading, next) = (next!, null);
        }

        try
        {
            await ReadAsync();
        }
        catch (HeadroomException fault)
        {
            lastFailure = fault.Message;
            throw;
        }
    }

    private async Task ReadAsync()
    {
        var bound = await context.Headroom.ListAsync<NamespaceReply>("/v1/namespaces?limit=1000").ToListAsync();
        var resources = await context.Headroom.ListAsync<ResourceDefinition>("/v1/resources?limit=1000").ToListAsync();
        var before = (units, bindings);
        var allocations = resources.Where(each => each.Type == "allocation");
        units = Map<string?>.From(allocations.Select(each => KeyValuePair.Create(each.Name!, each.Unit)));
        strict = [.. allocations.Where(each => each.StrictLabels == true).Select(each => each.Name!)];
        bindings = Map<string>.From(bound.Select(each => KeyValuePair.Create(each.Name, each.Scope)));
        known.TrySetResult();
        lastFailure = null;
        if (!before.Equals((units, bindings)))
        {
            Changed.Raise(this);
        }
    }
}
