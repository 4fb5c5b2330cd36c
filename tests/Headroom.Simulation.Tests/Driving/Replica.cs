using Headroom.Engine;
using Headroom.Engine.Timers;
using Headroom.Storage.Sqlite;
using Microsoft.Extensions.Logging;

namespace Headroom.Simulation.Tests.Driving;

/// <summary>A real engine on a real store, with its own clock and cache. Its timers run only when the simulation says so.</summary>
internal sealed class Replica : IAsyncDisposable
{
    public Replica(TestStorage storage, DateTimeOffset clock, EngineOptions options, Action<string> log)
    {
        // Commits here are small, so SQLite's journal is made small too, to be swept often.
        var pace = new JournalPace { SegmentBytes = 20_000, Step = 3 };
        (Store, Clock) = (new(storage.Database is null ? SqliteStore.Open(storage.Folder, pace) : storage.Open()), new(clock));
        Engine = new(Store, options with { Clock = Clock, Stopwatch = null }, new FaultLog(log));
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
