using System.Collections.Concurrent;
using Headroom.Engine;
using Headroom.Engine.Stores;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;

namespace Headroom.Tests.Fairness;

/// <summary>What the batches of a test's servers have cost. Snapshots are left out, since they hold nobody up.</summary>
internal sealed class StoreWatch
{
    public ConcurrentQueue<(int Rows, bool LocksEverything)> Batches { get; } = [];

    public TimeProvider? Stopwatch { get; init; }

    /// <summary>Is called on the deciding thread before each commit, with its rows. It may throw, as a store that fails would.</summary>
    public Action<IReadOnlyList<RowWrite>>? BeforeCommit { get; set; }

    /// <summary>Is called when a snapshot has been taken, on the thread that will read it.</summary>
    public Action? AfterSnapshot { get; set; }

    /// <summary>Wraps a server's store, shortens its turns, and leaves its timers to the test.</summary>
    public void Install(WebApplicationBuilder builder)
    {
        Decorate<IStore>(builder.Services, store => new WatchedStore(store, this));
        Decorate<EngineOptions>(builder.Services, options => options with { StepsPerBatch = 200, Stopwatch = Stopwatch });
        builder.Services.RemoveAll<IHostedService>();
    }

    private static void Decorate<T>(IServiceCollection services, Func<T, T> wrap)
        where T : class
    {
        var make = services.Single(service => service.ServiceType == typeof(T)).ImplementationFactory!;
        services.Replace(ServiceDescriptor.Singleton(provider => wrap((T)make(provider))));
    }
}

/// <summary>A real store that counts the rows which each transaction reads and writes.</summary>
internal sealed class WatchedStore(IStore store, StoreWatch watch) : ForwardingStore(store)
{
    public override IStoreReader Snapshot()
    {
        var snapshot = base.Snapshot();
        watch.AfterSnapshot?.Invoke();
        return snapshot;
    }

    protected override bool Commit(IReadOnlyList<RowWrite> writes, Func<bool> commit)
    {
        watch.BeforeCommit?.Invoke(writes);
        return commit();
    }

    protected override void Ended(int rows, bool lockedEverything) => watch.Batches.Enqueue((rows, lockedEverything));
}
