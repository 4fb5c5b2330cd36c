using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;

namespace Headroom.Faults.Tests;

/// <summary>A real <c>headroom serve</c> on loopback, in real time.</summary>
internal sealed class ServerProcess : IAsyncDisposable
{
    private const string Listening = "Headroom is listening on ";
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patience.Bound };

    private readonly string[] variables;
    private readonly string[] store;
    private readonly ConcurrentQueue<string> log = new();
    private Process? process;
    private volatile string? url;

    private ServerProcess(string[] variables, string[] store) => (this.variables, this.store) = (variables, store);

    public string Url => url!;

    public int Id => process!.Id;

    public string Log => string.Join('\n', log);

    public static Task<ServerProcess> StartAsync(params string[] store) => StartWithAsync([], store);

    /// <param name="variables">For its environment, each as <c>NAME=value</c>.</param>
    /// <param name="store">Further arguments.</param>
    public static async Task<ServerProcess> StartWithAsync(string[] variables, params string[] store)
    {
        var server = new ServerProcess(variables, store);
        try
        {
            await server.StartAgainAsync();
            return server;
        }
        catch
        {
            await server.KillAsync();
            throw;
        }
    }

    public async Task StartAgainAsync()
    {
        // With the signal ignored, a file-size limit fails a write as a full disk does, instead of ending the process.
        process = Programs.Start(
            ["sh", "-c", "trap '' XFSZ; exec env \"$@\"", "sh", .. variables, .. Programs.Headroom, "serve", "--urls", "http://127.0.0.1:0", .. store]);
        process.OutputDataReceived += (_, line) => Hear(line.Data);
        process.ErrorDataReceived += (_, line) => Hear(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        await Patience.Until(() => url is not null || process.HasExited);
        Assert.True(url is not null, $"The server did not start: {Log}");
    }

    /// <summary>SIGKILL.</summary>
    public async Task KillAsync()
    {
        // Another program may be given the port, so nothing more is sent to it.
        url = null;
        using var dying = Interlocked.Exchange(ref process, null);
        dying?.Kill();
        await (dying?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    public Task SignalAsync(string signal) => Programs.SucceedAsync("sh", "-c", $"kill -{signal} {Id}");

    /// <summary>A body is YAML. The status is 0 if no answer came.</summary>
    public async Task<Answer> SendAsync(HttpMethod method, string path, string? body = null)
    {
        try
        {
            using var request = new HttpRequestMessage(method, (url ?? throw new HttpRequestException("The server is down.")) + path);
            request.Headers.Authorization = new("Bearer", TestServer.AdminToken);
            request.Content = body is null ? null : new StringContent(Shorthand.Parse(body)!.ToJsonString(), Encoding.UTF8, "application/json");
            using var response = await Http.SendAsync(request);
            return await Answer.ReadAsync(response);
        }
        catch (Exception fault) when (fault is HttpRequestException or System.Net.Sockets.SocketException)
        {
            return new(0, fault.Message, new Dictionary<string, string>());
        }
    }

    public async ValueTask DisposeAsync() => await KillAsync();

    private void Hear(string? line)
    {
        log.Enqueue(line ?? "");
        if (line?.StartsWith(Listening, StringComparison.Ordinal) == true)
        {
            url = line[Listening.Length..];
        }
    }
}
