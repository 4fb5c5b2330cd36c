using Headroom.Core.Scopes;

namespace Headroom.Engine;

public sealed record EngineOptions
{
    public Settings Settings { get; init; } = new();

    /// <summary>A <see cref="TestClock"/> can be moved through <see cref="HeadroomEngine.AdvanceAsync"/>.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>An operator's token that is not stored, and so can't be revoked.</summary>
    public string? AdminToken { get; init; }

    /// <summary>The key that the store's secrets may still be under. They are moved to that of the <see cref="Settings"/>.</summary>
    public ISecretCipher? FormerCipher { get; init; }

    /// <summary>Secrets under a key that was not given are replaced or removed. Otherwise the engine does not start.</summary>
    public bool DiscardsLostSecrets { get; init; }

    /// <summary>The code that delivers the outbox's messages.</summary>
    public IReadOnlyList<Outbox.IChannel> Channels { get; init; } = [];

    /// <summary>The most operations that are decided in one transaction, give or take one request's.</summary>
    public int BatchSize { get; init; } = 2048;

    /// <summary>How many steps of long work the commands of one batch share. See <see cref="Turn"/>.</summary>
    public int StepsPerBatch { get; init; } = 2000;

    /// <summary>Measures how long a batch has taken, to cut it short. With null only steps count, so batches are repeatable.</summary>
    public TimeProvider? Stopwatch { get; init; } = TimeProvider.System;

    /// <summary>How many batches may be under way at once on a shared store. Each has its own queue.</summary>
    public int Lanes { get; init; } = Math.Clamp(Environment.ProcessorCount, 1, 4);

    /// <summary>How many operations may wait before further ones are answered 503.</summary>
    public int QueueSize { get; init; } = 32_768;

    /// <summary>The same, for one tenant.</summary>
    public int QueueSizePerTenant { get; init; } = 8192;

    /// <summary>How many scopes, counters and tokens stay in memory.</summary>
    public int CacheRecords { get; init; } = 800_000;
}
