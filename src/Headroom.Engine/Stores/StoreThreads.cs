namespace Headroom.Engine.Stores;

/// <summary>
/// Calls to a store block, so none is made on the thread pool: a blocked socket read may need a pool thread to wake it,
/// and a slow store would take the threads that answer requests.
/// </summary>
public static class StoreThreads
{
    private const TaskCreationOptions OwnThread = TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;

    public static Task RunAsync(Action work) => Task.Factory.StartNew(work, CancellationToken.None, OwnThread, TaskScheduler.Default);

    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, OwnThread, TaskScheduler.Default);

    public static Task<T> ReadAsync<T>(this IStore store, Func<IStoreReader, T> read) => RunAsync(() => store.Read(read));

    /// <summary>For a caller that already has a thread of its own.</summary>
    public static T Read<T>(this IStore store, Func<IStoreReader, T> read)
    {
        using var reader = store.Reader();
        return read(reader);
    }
}
