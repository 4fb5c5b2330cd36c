namespace Headroom.Client.Transport;

/// <summary>Sends requests and decides when to retry one. A transport failure is returned as a response, and not thrown.</summary>
internal sealed class Connection : IDisposable
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    private readonly HeadroomClientOptions options;
    private readonly TimeProvider time;
    private readonly HttpClient http;
    private readonly string address;
    private volatile bool closed;

    public Connection(HeadroomClientOptions options, TimeProvider time)
    {
        (this.options, this.time) = (options, time);
        address = options.Url!.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');

        // Connections are replaced now and then, so that a client which lives for months follows changes in DNS.
        var handler = options.Handler
            ?? new SocketsHttpHandler { PooledConnectionLifetime = TimeSpan.FromMinutes(2), AllowAutoRedirect = false, UseCookies = false };
        http = new(handler, disposeHandler: options.Handler is null) { Timeout = Timeout.InfiniteTimeSpan };
        if (!string.IsNullOrWhiteSpace(options.Token))
        {
            http.DefaultRequestHeaders.Authorization = new("Bearer", options.Token.Trim());
        }
    }

    public bool IsClosed => closed;

    /// <summary>The <paramref name="timeout"/> covers all attempts and the pauses between them.</summary>
    public async Task<Response> SendAsync(Request request, TimeSpan timeout, CancellationToken cancellationToken)
    {
        using var deadline = new CancellationTokenSource(timeout, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellationToken);
        try
        {
            for (var attempts = 1; ; attempts++)
            {
                var response = await AttemptAsync(request, timeout, stop.Token).ConfigureAwait(false);
                if (!ShouldRetry(request, response, attempts))
                {
                    return response;
                }

                await PauseAsync(attempts, stop.Token).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return TimedOut(timeout);
        }
    }

    /// <summary>A conditional write that was stored would fail its own condition the second time.</summary>
    public bool ShouldRetry(Request request, Response response, int attempts) =>
        response.IsUnavailable && attempts <= options.Retries && !closed
        && (response.WasNotSent || request is { IsRepeatable: true, IfMatch: null });

    /// <summary>Part of the pause is random, so that clients which failed together do not come back together.</summary>
    public Task PauseAsync(int attempts, CancellationToken cancellationToken)
    {
        var doubled = options.RetryDelay.TotalMilliseconds * Math.Pow(2, Math.Min(attempts - 1, 30));
        var longest = Math.Min(doubled, LongestPause.TotalMilliseconds);
        return Task.Delay(TimeSpan.FromMilliseconds(longest * (1 + Random.Shared.NextDouble()) / 2), time, cancellationToken);
    }

    public async Task<Response> AttemptAsync(Request request, TimeSpan timeout, CancellationToken cancellationToken)
    {
        using var stop = new CancellationTokenSource(timeout, time);
        using var link = cancellationToken.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), stop);
        using var message = Message(request);
        try
        {
            using var answer = await http.SendAsync(message, stop.Token).ConfigureAwait(false);
            var body = await answer.Content.ReadAsByteArrayAsync(stop.Token).ConfigureAwait(false);
            return new((int)answer.StatusCode, body, answer.Headers.ETag?.ToString());
        }
        catch (Exception fault) when (fault is HttpRequestException or IOException or OperationCanceledException or ObjectDisposedException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (closed)
            {
                return Response.Unavailable("The client has been disposed.");
            }

            return stop.IsCancellationRequested ? TimedOut(timeout) : Unreachable(fault);
        }
    }

    public Response TimedOut(TimeSpan timeout) =>
        Response.Unavailable($"Headroom at {address} did not answer within {timeout.TotalSeconds:0.###} seconds.");

    public void Dispose()
    {
        closed = true;
        http.Dispose();
    }

    private Response Unreachable(Exception fault)
    {
        var cause = fault.GetBaseException().Message.TrimEnd('.');
        var error = (fault as HttpRequestException)?.HttpRequestError;
        return Response.Unavailable($"Headroom at {address} can't be reached: {cause}.") with
        {
            WasNotSent = error is HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError,
        };
    }

    private HttpRequestMessage Message(Request request)
    {
        var message = new HttpRequestMessage(request.Method, address + request.Path);
        if (!request.Body.IsEmpty || request.MediaType != Request.Json)
        {
            message.Content = new ReadOnlyMemoryContent(request.Body);
            message.Content.Headers.TryAddWithoutValidation("Content-Type", request.MediaType);
        }

        if (request.IfMatch is not null)
        {
            message.Headers.TryAddWithoutValidation("If-Match", request.IfMatch);
        }

        return message;
    }
}
