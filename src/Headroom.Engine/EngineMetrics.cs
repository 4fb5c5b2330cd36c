using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.InteropServices;
using Headroom.Engine.Queueing;

namespace Headroom.Engine;

/// <summary>The engine's metrics and traces. No label names a tenant.</summary>
public sealed class EngineMetrics : IDisposable
{
    /// <summary>The name of both the meter and the activity source.</summary>
    public const string Name = "Headroom";

    internal static readonly ActivitySource Traces = new(Name);

    private static readonly Dictionary<(string Outcome, string Resource), long> NoCounts = [];

    // Engines in one process publish under one name, where observed values would overwrite each other.
    private static long timerFailures;
    private static long invariantFailures;

    private readonly Meter meter = new(Name);
    private readonly Counter<long> decisions;
    private readonly Counter<long> unavailable;
    private readonly Histogram<double> latency;
    private readonly Histogram<int> batchSize;

    internal EngineMetrics(Func<int> queued)
    {
        decisions = meter.CreateCounter<long>("headroom.decisions", description: "Claims and usage decided, by outcome and resource.");
        unavailable = meter.CreateCounter<long>("headroom.unavailable", description: "Requests answered 503, by cause.");
        meter.CreateObservableCounter(
            "headroom.timer.failures", () => Interlocked.Read(ref timerFailures), description: "Times that a tenant's timers threw.");
        meter.CreateObservableCounter(
            "headroom.invariant.failures",
            () => Interlocked.Read(ref invariantFailures),
            description: "Commands that were undone because they would have stored an impossible figure.");
        latency = meter.CreateHistogram<double>(
            "headroom.decision.duration",
            "s",
            "From arrival at the engine to a durable answer.",
            tags: null,
            new() { HistogramBucketBoundaries = [0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5] });
        batchSize = meter.CreateHistogram<int>(
            "headroom.batch.size",
            unit: null,
            "Operations decided in one transaction.",
            tags: null,
            new() { HistogramBucketBoundaries = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048] });
        meter.CreateObservableGauge("headroom.queue.length", queued, description: "Operations waiting to be decided.");
    }

    public void Dispose() => meter.Dispose();

    internal static void TimerFailed() => Interlocked.Increment(ref timerFailures);

    internal static void InvariantBroken() => Interlocked.Increment(ref invariantFailures);

    internal void Shed(Job job) => unavailable.Add(job.Operations.Count, new KeyValuePair<string, object?>("cause", "overload"));

    internal void StoreFailed() => unavailable.Add(1, new KeyValuePair<string, object?>("cause", "store"));

    internal void Answered(List<Job> batch)
    {
        var size = 0;
        Dictionary<(string Outcome, string Resource), long>? counts = null;
        foreach (var job in batch)
        {
            if (job.IsTimedWork)
            {
                continue;
            }

            size += job.Replies.Length;
            latency.Record(Stopwatch.GetElapsedTime(job.Arrived).TotalSeconds);
            foreach (var reply in job.Replies)
            {
                Count(reply, ref counts);
            }
        }

        if (size > 0)
        {
            batchSize.Record(size);
        }

        foreach (var ((outcome, resource), count) in counts ?? NoCounts)
        {
            decisions.Add(count, new("outcome", outcome), new("resource", resource));
        }
    }

    private void Count(Reply reply, ref Dictionary<(string Outcome, string Resource), long>? counts)
    {
        if (reply.Problem?.Code == ProblemCodes.Unavailable)
        {
            StoreFailed();
        }

        if (reply.Decision is not var (outcome, resources))
        {
            return;
        }

        foreach (var (resource, _) in resources)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(counts ??= [], (outcome, resource), out _)++;
        }
    }
}
