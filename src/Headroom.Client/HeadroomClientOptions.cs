using Microsoft.Extensions.Logging;

namespace Headroom.Client;

/// <summary>How a decision ends when Headroom can't be reached, or can't reach its store.</summary>
public enum FailureMode
{
    /// <summary>Refuse, with the code <c>unavailable</c>. No limit is ever exceeded.</summary>
    Closed,

    /// <summary>
    /// Let it pass, marked <see cref="Result.FailedOpen"/>. Limits may be exceeded. Usage is sent later, and a
    /// feature is as it was last seen.
    /// </summary>
    Open,
}

/// <summary>How a <see cref="HeadroomClient"/> reaches its server. The client reads these once, when it is made.</summary>
public sealed class HeadroomClientOptions
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(100);

    /// <summary>The server's address, with a path if a proxy serves it under one. Required.</summary>
    public Uri? Url { get; set; }

    /// <summary>Sent as <c>Authorization: Bearer</c>.</summary>
    public string? Token { get; set; }

    /// <summary>Applies to claims, holds, enforced usage and feature checks. Closed by default.</summary>
    public FailureMode WhenUnavailable { get; set; }

    /// <summary>
    /// How long one request of the application may wait for all its checks together. Two seconds by default. If
    /// <see cref="DecisionTimeout"/> is shorter, that applies.
    /// </summary>
    public TimeSpan CheckTimeout { get; set; } = TimeSpan.FromSeconds(2);

    /// <summary>How long a claim, usage or feature call may take, with its retries. Ten seconds by default.</summary>
    public TimeSpan DecisionTimeout { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// How long a call for a user's page may take, with its retries: reading a tenant's quotas, features, balance, subscription or
    /// standing, a sign-up, and a sign-in link. By default it is <see cref="DecisionTimeout"/>, or <see cref="Timeout"/> if you
    /// change that.
    /// </summary>
    public TimeSpan? ReadTimeout { get; set; }

    /// <summary>How long any other call may take, with its retries. 100 seconds by default.</summary>
    public TimeSpan Timeout { get; set; } = DefaultTimeout;

    /// <summary>How often a call that is safe to repeat is repeated while the server is unavailable. Three by default.</summary>
    public int Retries { get; set; } = 3;

    /// <summary>The longest wait before the first retry; it doubles for each one after. 200 milliseconds by default.</summary>
    public TimeSpan RetryDelay { get; set; } = TimeSpan.FromMilliseconds(200);

    /// <summary>After this many calls in a row find the server unavailable, decisions pause. Three by default; 0 never pauses.</summary>
    public int FailuresBeforePause { get; set; } = 3;

    /// <summary>How often a server that is down is probed, and buffered usage is tried. Five seconds by default.</summary>
    public TimeSpan ProbeInterval { get; set; } = TimeSpan.FromSeconds(5);

    /// <summary>How many tenants' features a client that fails open remembers for an outage. 10,000 by default.</summary>
    public int MaxRememberedTenants { get; set; } = 10_000;

    /// <summary>How many records of usage are kept during an outage; beyond that the oldest is dropped. 10,000 by default.</summary>
    public int MaxBufferedUsage { get; set; } = 10_000;

    /// <summary>How many requests for decisions are under way at once. Further calls are combined into batches. Four by default.</summary>
    public int MaxConcurrentRequests { get; set; } = 4;

    /// <summary>
    /// The most calls in one batch, up to 1,000, which is the default. With 1 there are no batches, and no call waits for a free request.
    /// </summary>
    public int MaxBatchSize { get; set; } = Batch.MaxCalls;

    /// <summary>Sends the requests: for certificates, a proxy, tokens that change, or tests. The client does not dispose it.</summary>
    public HttpMessageHandler? Handler { get; set; }

    /// <summary>The clock for retries, timeouts and the renewal of holds. The system's clock by default.</summary>
    public TimeProvider? TimeProvider { get; set; }

    /// <summary>
    /// Logs events that a caller might not notice: an outage, a decision that failed open, a lost hold and dropped usage.
    /// </summary>
    public ILogger? Logger { get; set; }

    // Timeout once covered these reads, so a program that has chosen one keeps it.
    internal TimeSpan EffectiveReadTimeout => ReadTimeout ?? (Timeout == DefaultTimeout ? DecisionTimeout : Timeout);

    internal TimeSpan EffectiveCheckTimeout => CheckTimeout < DecisionTimeout ? CheckTimeout : DecisionTimeout;

    internal HeadroomClientOptions CheckedCopy()
    {
        if (Url is not { IsAbsoluteUri: true, Scheme: "http" or "https" })
        {
            throw new ArgumentException("Headroom's Url must be set, to an http or https address.");
        }

        if (Token?.Trim().AsSpan().ContainsAnyExceptInRange(' ', '~') == true)
        {
            throw new ArgumentException("Headroom's Token holds a character that can't be sent in a header.");
        }

        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(DecisionTimeout, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(DecisionTimeout, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(Timeout, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Timeout, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(CheckTimeout, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(CheckTimeout, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(EffectiveReadTimeout, TimeSpan.Zero, nameof(ReadTimeout));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(EffectiveReadTimeout, TimeSpan.FromDays(1), nameof(ReadTimeout));
        ArgumentOutOfRangeException.ThrowIfLessThan(ProbeInterval, TimeSpan.FromMilliseconds(1));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(ProbeInterval, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfNegative(FailuresBeforePause);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxRememberedTenants);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxBufferedUsage);
        ArgumentOutOfRangeException.ThrowIfNegative(Retries);
        ArgumentOutOfRangeException.ThrowIfLessThan(RetryDelay, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(MaxConcurrentRequests, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(MaxBatchSize, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(MaxBatchSize, Batch.MaxCalls);
        return (HeadroomClientOptions)MemberwiseClone();
    }
}
