using Headroom.Engine;
using Headroom.Engine.Timers;
using Microsoft.Extensions.Logging;

namespace Headroom.Simulation.Tests.Driving;

/// <summary>A real engine on a real store, with its own clock and cache. Its timers run only when the simulation says so.</summary>
internal sealed class Replica : IAsyncDisposable
{
    public Replica(TestStorage storage, DateTimeOffset clock, int cacheRecords, Action<string> log)
    {
        (Store, Clock) = (new(storage.Open()), new(clock));
        Engine = new(Store, new() { Clock = Clock, CacheRecords = cacheRecords }, new FaultLog(log));
    }

    public FaultyStore Store { get; }

    public TestClock Clock { get; }

    public HeadroomEngine Engine { get; }

    public async ValueTask DisposeAsync()
    {
        await Engine.DisposeAsync();
        Store.Dispose();
    }

    private sealed class FaultLog(Action<string> log) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            log($"engine: {formatter(state, exception)} {(exception is Engine.Stores.StoreException ? exception.Message : exception)}");
    }
}
