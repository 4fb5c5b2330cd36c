using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Headroom.Tests.Proxies;

/// <summary>The real nginx or Caddy with its configuration from deploy/, of which only the ports are changed. An app behind it echoes.</summary>
internal sealed class Proxy : IAsyncDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("headroom-proxy-");
    private readonly ConcurrentQueue<string?> log = new();
    private readonly int port = LoopbackPort.Free();
    private WebApplication? app;
    private Process? process;
    private int reached;

    /// <summary>How many requests have reached the app.</summary>
    public int Reached => reached;

    public async Task StartAsync(string name, Uri headroom, string token, params (string Key, string Scope)[] customers)
    {
        var (program, isNginx) = (Prerequisites.Program(name), name == "nginx");
        var file = isNginx ? "nginx.conf" : "Caddyfile";
        var appPort = await StartAppAsync();
        Write(file, (await File.ReadAllTextAsync(Path.Combine(Prerequisites.Repository, "deploy", name, file)))
            .Replace(":7480", $":{headroom.Port}").Replace(":3000", $":{appPort}").Replace(":8080", $":{port}"));
        Write("customers.map", string.Concat(customers.Select(each => $"\"{each.Key}\" \"{each.Scope}\"{(isNginx ? ";" : "")}\n")));
        Write("token.conf", $"proxy_set_header Authorization \"Bearer {token}\";");
        string[] arguments = isNginx ? ["-p", ".", "-c", file] : ["run"];
        process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardError = true,
            Environment = { ["HEADROOM_TOKEN"] = token, ["XDG_DATA_HOME"] = folder.FullName, ["XDG_CONFIG_HOME"] = folder.FullName },
        })!;
        process.ErrorDataReceived += (_, line) => log.Enqueue(line.Data);
        process.BeginErrorReadLine();
        await Patience.Until(IsListeningAsync);
    }

    public async Task<Answer> Send(string key, string path = "/", string? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, $"http://127.0.0.1:{port}{path}");
        request.Content = body is null ? null : new StringContent(body);
        request.Headers.TryAddWithoutValidation("X-Api-Key", key);
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        using var response = await Http.SendAsync(request);
        return await Answer.ReadAsync(response);
    }

    public async ValueTask DisposeAsync()
    {
        if (process is not null)
        {
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync();
            process.Dispose();
        }

        await (app?.DisposeAsync() ?? ValueTask.CompletedTask);
        folder.Delete(recursive: true);
    }

    private void Write(string name, string text) => File.WriteAllText(Path.Combine(folder.FullName, name), text);

    private async Task<int> StartAppAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        app = builder.Build();
        app.Run(async http =>
        {
            Interlocked.Increment(ref reached);
            var request = http.Request;
            using var body = new StreamReader(request.Body);
            var line = $"{request.Headers["X-Customer"]} {request.Method} {request.Path}{request.QueryString} {request.Headers.Authorization}";
            await http.Response.WriteAsync($"{line} {await body.ReadToEndAsync()}");
        });
        await app.StartAsync();
        return new Uri(app.Urls.First()).Port;
    }

    private async Task<bool> IsListeningAsync()
    {
        if (process!.HasExited)
        {
            await process.WaitForExitAsync();
            Assert.Fail(string.Join('\n', log));
        }

        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
