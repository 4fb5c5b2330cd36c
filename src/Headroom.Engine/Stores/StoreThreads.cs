namespace Headroom.Engine.Stores;

/// <summary>
/// Calls to a store block, so none is made on the thread pool: a blocked socket read may need a pool thread to wake it,
/// and a slow store would take the threads that answer requests.
/// </summary>
internal static class StoreThreads
{
    private const TaskCreationOptions OwnThread = TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;

    public static Task RunAsync(Action work) => Task.Factory.StartNew(work, CancellationToken.None, OwnThread, TaskScheduler.Default);

    public static Task<T> ReadAsync<T>(this IStore store, Func<IStoreReader, T> read) => Task.Factory.StartNew(
        () =>
        {
            using var reader = store.Reader();
            return read(reader);
        },
        CancellationToken.None,
        OwnThread,
        TaskScheduler.Default);
}
