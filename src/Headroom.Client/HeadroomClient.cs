using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Headroom.Client;

/// <summary>
/// A connection to Headroom. Make one and share it: it is thread-safe, and combines concurrent decisions into batches. The typed calls are
/// its extension methods, by domain, from <see cref="ClaimCalls"/> to <see cref="DefinitionCalls"/>.
/// </summary>
public sealed class HeadroomClient : IDisposable, IAsyncDisposable
{
    private readonly Connection connection;
    private readonly DecisionQueue decisions;

    /// <summary>A client with the default options.</summary>
    public HeadroomClient(Uri url, string? token)
        : this(new HeadroomClientOptions { Url = url, Token = token })
    {
    }

    /// <summary>Checks the options, and connects only when a call is made.</summary>
    public HeadroomClient(HeadroomClientOptions options)
    {
        Options = options = options.CheckedCopy();
        Time = options.TimeProvider ?? TimeProvider.System;
        Logger = options.Logger ?? NullLogger.Instance;
        connection = new(options, Time);
        decisions = new(connection, options, Time);
        Breaker = new(this);
        Chains = new(this);
        Features = new(options.WhenUnavailable == FailureMode.Open ? options.MaxRememberedTenants : 0);
        Buffer = new(this, options);
    }

    /// <summary>Whether decisions end at once as <c>unavailable</c>, since the last ones failed and no probe has got through.</summary>
    public bool IsPaused => Breaker.IsOpen;

    /// <summary>How many records of usage wait for the server to come back.</summary>
    public int BufferedUsage => Buffer.Count;

    /// <summary>How many records were given up: the buffer was full, the server rejected them, or the client was disposed.</summary>
    public long DroppedUsage => Buffer.Dropped;

    internal HeadroomClientOptions Options { get; }

    internal Breaker Breaker { get; }

    internal Chains Chains { get; }

    internal KnownFeatures Features { get; }

    internal UsageBuffer Buffer { get; }

    internal TimeProvider Time { get; }

    internal ILogger Logger { get; }

    /// <summary>
    /// Calls any route. A POST is retried only if it was never sent, since the client can't know whether repeating it is safe.
    /// </summary>
    /// <typeparam name="T">The reply's type. <see cref="string"/> gives the text as it came, which may be empty.</typeparam>
    /// <param name="method">The HTTP method.</param>
    /// <param name="path">Such as <c>/v1/scopes/acme/quotas?resource=cpu</c>, already escaped.</param>
    /// <param name="body">Sent as JSON, unless it is an <see cref="HttpContent"/>.</param>
    /// <param name="cancellationToken">Stops waiting. The call may still take effect.</param>
    public async Task<Result<T>> SendAsync<T>(
        HttpMethod method, string path, object? body = null, CancellationToken cancellationToken = default)
    {
        var request = body is HttpContent content
            ? new Request(method, path)
            {
                Body = await content.ReadAsByteArrayAsync(cancellationToken).ConfigureAwait(false),
                MediaType = content.Headers.ContentType?.ToString() ?? Request.Json,
            }
            : new Request(method, path, body);
        return await SendAsync<T>(request, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Reads any list to its end, a page at a time. A problem is thrown as a <see cref="HeadroomException"/>.</summary>
    public IAsyncEnumerable<T> ListAsync<T>(string path, CancellationToken cancellationToken = default) =>
        ReadPagesAsync<T>(path, isUrgent: false, cancellationToken);

    /// <summary>Tries to send the buffered usage now, and says whether none is left. The client also does this by itself.</summary>
    public async Task<bool> FlushAsync(CancellationToken cancellationToken = default)
    {
        await Buffer.FlushAsync().WaitAsync(cancellationToken).ConfigureAwait(false);
        return BufferedUsage == 0;
    }

    /// <summary>
    /// Closes the connections, and drops buffered usage. Calls that are under way, and any made later, end as <c>unavailable</c>.
    /// </summary>
    public void Dispose()
    {
        Buffer.Dispose();
        connection.Dispose();
    }

    /// <summary>Tries to send buffered usage, for at most <see cref="HeadroomClientOptions.DecisionTimeout"/>, and then disposes.</summary>
    public async ValueTask DisposeAsync()
    {
        if (BufferedUsage > 0)
        {
            Task flushing = FlushAsync().WaitAsync(Options.DecisionTimeout, Time);
            await flushing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        Dispose();
    }

    internal Task<Result<T>> GetAsync<T>(string path, CancellationToken cancellationToken) =>
        SendAsync<T>(new Request(HttpMethod.Get, path), cancellationToken);

    internal Task<Result<T>> GetUrgentAsync<T>(string path, CancellationToken cancellationToken) =>
        SendAsync<T>(new Request(HttpMethod.Get, path) { IsUrgent = true }, cancellationToken);

    internal IAsyncEnumerable<T> ListUrgentAsync<T>(string path, CancellationToken cancellationToken) =>
        ReadPagesAsync<T>(path, isUrgent: true, cancellationToken);

    internal async Task<Result<T>> SendAsync<T>(Request request, CancellationToken cancellationToken)
    {
        // Any other call is sent even while decisions are paused, and its failure says nothing of them: it may only have been slow.
        var response = request.IsUrgent
            ? await SendUrgentAsync(request, Options.EffectiveReadTimeout, queued: false, cancellationToken).ConfigureAwait(false)
            : Paths.Refuse(request.Path) ?? await connection.SendAsync(request, Options.Timeout, cancellationToken).ConfigureAwait(false);
        return response.As<T>();
    }

    internal async Task<Result> SendAsync(Request request, CancellationToken cancellationToken) =>
        await SendAsync<string>(request, cancellationToken).ConfigureAwait(false);

    /// <summary>Sends a call that may be combined into a batch.</summary>
    internal ValueTask<Response> DecideAsync(Request request, CancellationToken cancellationToken) =>
        SendUrgentAsync(request, Options.DecisionTimeout, queued: true, cancellationToken);

    internal async Task<Result<T>> DecideAsync<T>(Request request, Func<T>? assumed, CancellationToken cancellationToken) =>
        Read(request, await DecideAsync(request, cancellationToken).ConfigureAwait(false), assumed);

    /// <summary>If <paramref name="assumed"/> is given, a call that got no decision may fail open with that result.</summary>
    internal Result<T> Read<T>(Request request, Response response, Func<T>? assumed)
    {
        var result = response.As<T>();
        if (assumed is null || Options.WhenUnavailable == FailureMode.Closed || !response.IsUnavailable || connection.IsClosed)
        {
            return result;
        }

        Logger.FailedOpen(request.Path, result.Problem!.Detail);
        return new(result.Status, assumed()) { FailedOpen = true };
    }

    /// <summary>Sends a call that a user waits for, unless the server is known to be down.</summary>
    internal async ValueTask<Response> SendUrgentAsync(Request request, TimeSpan timeout, bool queued, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if ((Paths.Refuse(request.Path) ?? Breaker.Refuse()) is { } unsent)
        {
            return unsent;
        }

        var response = queued
            ? await decisions.SendAsync(request, timeout, cancellationToken).ConfigureAwait(false)
            : await connection.SendAsync(request, timeout, cancellationToken).ConfigureAwait(false);
        if (!connection.IsClosed)
        {
            Breaker.Record(response);
        }

        return response;
    }

    private async IAsyncEnumerable<T> ReadPagesAsync<T>(
        string path, bool isUrgent, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        string? after = null;
        do
        {
            var request = new Request(HttpMethod.Get, path.With("after", after)) { IsUrgent = isUrgent };
            var page = (await SendAsync<Page<T>>(request, cancellationToken).ConfigureAwait(false)).Value;
            foreach (var item in page.Items)
            {
                yield return item;
            }

            after = page.Next;
        }
        while (after is not null);
    }
}
