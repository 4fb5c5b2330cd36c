using Headroom.Core.Billing;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Batches;
using Headroom.Engine.Queueing;
using Headroom.Engine.Stores;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Headroom.Engine;

/// <summary>The one way in. Every API builds an <see cref="Operation"/>, and runs it here under a <see cref="Credential"/>.</summary>
public sealed class HeadroomEngine : IAsyncDisposable
{
    private readonly EngineClock clock;
    private readonly Authenticator authenticator;
    private readonly Lane[] lanes;
    private readonly EngineMetrics metrics;
    private readonly TimerService timers;
    private readonly LongReads longReads;

    /// <summary>Starts deciding. The store stays the caller's to dispose, after the engine.</summary>
    public HeadroomEngine(IStore store, EngineOptions options, ILogger? logger = null)
    {
        logger ??= NullLogger.Instance;
        clock = new(options.Clock);
        bool adoptsCurrency, changesKey;
        using (var snapshot = store.Snapshot())
        {
            clock.NotBefore(snapshot.LatestTime);
            var state = Workspace.Reading(snapshot);
            (adoptsCurrency, changesKey) = (Currencies.IsUnknown(state), KeyChange.IsNeeded(state, options));
            options = options with { Settings = WithCurrency(options.Settings, state, adoptsCurrency) };
        }

        Options = options;
        authenticator = new(options.AdminToken);
        metrics = new(() => lanes?.Sum(lane => lane.Waiting) ?? 0);
        var pipeline = new Pipeline(authenticator, options.Settings, new FailureReports(logger));
        longReads = new(store, clock, pipeline, metrics);
        timers = new(this, store, logger);
        var count = store.IsShared ? options.Lanes : 1;
        var each = options with { CacheRecords = options.CacheRecords / count };
        lanes = [.. Enumerable.Range(0, count).Select(_ => new Lane(store, clock, pipeline, each, metrics, logger))];
        if (adoptsCurrency)
        {
            Prepare(Currencies.Adopt, "The store's currency could not be noted.");
        }

        if (changesKey)
        {
            Prepare(platform => KeyChange.Run(platform, options), "The store's secrets could not be brought under the key.");
        }
    }

    public EngineOptions Options { get; }

    /// <summary>The clock's time, or the latest at which any replica is known to have committed.</summary>
    public Instant Now => clock.Now;

    /// <summary>Answers once whatever the answer rests on is durable. A refusal or an outage is a reply, not an exception.</summary>
    public async ValueTask<Reply<T>> RunAsync<T>(Credential credential, Operation<T> operation)
    {
        var reply = operation.OnSnapshot ? await ReadAsync(credential, operation) : (await Submit(new Job(credential, [operation])))[0];
        return (Reply<T>)(reply.Next is null ? reply : await FollowAsync(credential, reply));
    }

    /// <summary>Decides operations in order. Each sees those before it, and passes or fails alone.</summary>
    public async Task<Reply[]> RunAsync(Credential credential, IReadOnlyList<Operation> operations)
    {
        var replies = operations.Count == 0 ? [] : await Submit(new Job(credential, operations));
        for (var i = 0; i < replies.Length; i++)
        {
            replies[i] = replies[i].Next is null ? replies[i] : await FollowAsync(credential, replies[i]);
        }

        return replies;
    }

    /// <summary>
    /// Whose credential this is, to know how much a request may cost before it is read. It admits nobody: a token that
    /// has just been revoked may still be recognized, and is refused when its operation runs.
    /// </summary>
    public ValueTask<Reply<Caller>> RecognizeAsync(Credential credential) => authenticator.Recall(credential) is { } caller
        ? new(Reply.Ok(caller))
        : RunAsync(credential, Operation.Global(Permission.Read, platform => Reply.Ok(platform.Caller)));

    /// <summary>Whether this is the configured operator's token, which can be told without the store.</summary>
    public bool IsAdminToken(Credential credential) => authenticator.IsAdmin(credential);

    /// <summary>Whether a batch can be committed now.</summary>
    public async Task<bool> IsReadyAsync() =>
        (await Submit(new Job(Credential.System, [Operation.Check(Permission.Read)]) { MustCommit = true }))[0].Problem is null;

    /// <summary>Fires timers, delivers the outbox and drops what is past retention, until canceled. Any number of replicas may.</summary>
    public Task KeepTimeAsync(CancellationToken stop) => timers.RunAsync(stop);

    /// <summary>Does all that is due by now, once.</summary>
    public Task DrainAsync() => timers.DrainAsync();

    /// <summary>
    /// Moves a <see cref="TestClock"/> forward, stopping at each time when something is due, as if the time really passed.
    /// </summary>
    public Task AdvanceAsync(Instant to) => timers.AdvanceAsync(to);

    /// <summary>Takes no more requests, and answers all that it has taken.</summary>
    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(lanes.Select(lane => lane.CloseAsync()));
        metrics.Dispose();
    }

    /// <summary>Gives each root a turn at its timed work, and says whether any of them needs another.</summary>
    internal async Task<bool> RunTimersAsync(IEnumerable<string> roots)
    {
        List<Job> jobs = [];
        foreach (var root in roots)
        {
            jobs.Add(Job.ForTimers(root));
            if (LaneOf(root).TryAdd(authenticator.TenantOf(jobs[^1]), jobs[^1]) is { } refusal)
            {
                throw new StoreException(refusal.Detail);
            }
        }

        await Task.WhenAll(jobs.Select(job => job.Task));
        return jobs.Find(job => job.Refusal?.Code == RefusalCode.Unavailable)?.Refusal is { } outage
            ? throw new StoreException(outage.Detail)
            : jobs.Exists(job => job.Refusal is null && job.Progress.Unfinished is not null);
    }

    private static Settings WithCurrency(Settings settings, Workspace state, bool isUnknown)
    {
        var stored = state.Root(Roots.Shared).Get(StoredCurrency.Table)?.Code;
        settings = settings with { NamedCurrency = settings.NamedCurrency ?? (isUnknown ? Currencies.FindUsed(state) : stored) };
        return Currencies.Mismatch(state, settings) is { } cause ? throw new StoreException(cause) : settings;
    }

    private void Prepare(Action<Platform> work, string failure)
    {
        var operation = Operation.Global(Permission.Operate, platform =>
        {
            work(platform);
            return Reply.NoContent();
        });
        if (Submit(new Job(Credential.System, [operation])).GetAwaiter().GetResult()[0].Problem is { } problem)
        {
            DisposeAsync().AsTask().GetAwaiter().GetResult();
            throw new StoreException($"{failure} {problem.Detail}");
        }
    }

    private Lane LaneOf(string tenant) => lanes[Stripes.Of(tenant) % lanes.Length];

    private Task<Reply[]> Submit(Job job)
    {
        if (job.Credential.Refusal is { } refusal)
        {
            return Task.FromResult(job.Refuse(refusal).Replies);
        }

        var tenant = authenticator.TenantOf(job);
        if (LaneOf(tenant).TryAdd(tenant, job) is not { } full)
        {
            return job.Task;
        }

        metrics.Shed(job);
        return Task.FromResult(job.Refuse(full).Replies);
    }

    private async Task<Reply> FollowAsync(Credential credential, Reply reply)
    {
        while (reply is { Next: { } next, Notices: var notices })
        {
            reply = next.OnSnapshot ? await ReadAsync(credential, next) : (await Submit(new Job(credential, [next])))[0];
            reply.Notices = [.. notices, .. reply.Notices];
        }

        return reply;
    }

    // A long read runs beside the decisions, once the caller is admitted and what time has brought is stored.
    private async Task<Reply> ReadAsync(Credential credential, Operation operation)
    {
        var admitted = (await Submit(new Job(credential, [operation.ToAdmission()])))[0];
        return admitted.NeedsSnapshot ? await longReads.RunAsync(new Job(credential, [operation]), operation.Canceled) : admitted;
    }
}
