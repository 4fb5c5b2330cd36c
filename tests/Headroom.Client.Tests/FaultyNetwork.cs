using System.Collections.Concurrent;
using System.Threading.Channels;

namespace Headroom.Client.Tests;

/// <summary>The network between a client and a real server, for a test to watch, stall and break.</summary>
internal sealed class FaultyNetwork() : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
{
    private readonly Channel<string> answered = Channel.CreateUnbounded<string>();
    private readonly Channel<TaskCompletionSource> stalled = Channel.CreateUnbounded<TaskCompletionSource>();

    /// <summary>The method and path of each request, whether or not it got through.</summary>
    public ConcurrentQueue<string> Sent { get; } = [];

    /// <summary>No connection can be made.</summary>
    public bool IsDown { get; set; }

    /// <summary>Answers in the server's place, if it gives a response for a path.</summary>
    public Func<string, HttpResponseMessage?> Proxy { get; set; } = _ => null;

    /// <summary>This many requests are decided, and their answers lost.</summary>
    public int AnswersToLose { get; set; }

    /// <summary>This many requests wait, on their way out, to be let go.</summary>
    public int RequestsToStall { get; set; }

    /// <summary>Waits until a request is stalled, and gives what lets it go.</summary>
    public async Task<Action> StalledAsync() => (await stalled.Reader.ReadAsync()).SetResult;

    /// <summary>Waits until the server has answered a further request with this method.</summary>
    public async Task AnsweredAsync(string method) => await answered.Reader.ReadAllAsync().FirstAsync(each => each == method);

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        Sent.Enqueue($"{request.Method} {request.RequestUri!.AbsolutePath}");
        if (IsDown)
        {
            throw new HttpRequestException(HttpRequestError.ConnectionError, "Connection refused");
        }

        if (Proxy(request.RequestUri.AbsolutePath) is { } substitute)
        {
            return substitute;
        }

        if (RequestsToStall-- > 0)
        {
            var gate = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            stalled.Writer.TryWrite(gate);
            await gate.Task.WaitAsync(cancellationToken);
        }

        var response = await base.SendAsync(request, cancellationToken);
        answered.Writer.TryWrite(request.Method.Method);
        return AnswersToLose-- > 0 ? throw new HttpRequestException(HttpRequestError.ResponseEnded, "Connection reset") : response;
    }
}
